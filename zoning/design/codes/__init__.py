"""Code editions. Each is a data file in this folder, and `clauses` explains the tables that it may hold."""
