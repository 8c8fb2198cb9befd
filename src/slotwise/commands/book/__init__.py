"""`book`: firm dates."""
