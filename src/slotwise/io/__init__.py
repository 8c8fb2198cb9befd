"""Users' files in; Parquet, CSV and Excel out."""
