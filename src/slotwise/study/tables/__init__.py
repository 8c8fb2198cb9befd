"""The tables under results/tables, as CSV and Markdown."""
