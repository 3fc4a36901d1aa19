"""The branch and bound algorithms of the papers, as published."""
