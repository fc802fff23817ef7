"""Self-contained, printable HTML reports, and their tables as CSV."""
