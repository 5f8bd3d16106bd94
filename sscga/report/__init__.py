"""Results for people to read: terminal text, tables, plots and HTML."""
