"""Users' tables and the data set catalogue."""
