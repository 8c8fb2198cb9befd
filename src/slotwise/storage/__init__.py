"""Writing files whole: drafts, CSV, Markdown and Parquet."""
