"""Reports as one HTML file: for a board, a totals log, a load log or a table of lives. See docs/reports.md."""
