"""What the commands that compare plans have in common."""
