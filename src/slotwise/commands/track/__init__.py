"""`track`: a newer export against an earlier plan, and the way back to the target."""
