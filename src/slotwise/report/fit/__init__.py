"""What `fit` writes, and the verdict as every report shows it."""
