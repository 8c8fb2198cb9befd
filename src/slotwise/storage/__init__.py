"""Writing files whole: drafts, permissions, CSV, Markdown and Parquet."""
