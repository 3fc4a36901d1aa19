"""Methods that propose a support and prove nothing."""
