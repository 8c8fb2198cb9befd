"""`fit`: the model against the real list."""
