"""`size`: how many slots the targets need."""
