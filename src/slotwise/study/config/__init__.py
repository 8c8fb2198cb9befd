"""The study's config and resources, checked before any job starts."""
