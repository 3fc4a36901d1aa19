"""One adapter per back end: its limits, its statuses and its quirks."""
