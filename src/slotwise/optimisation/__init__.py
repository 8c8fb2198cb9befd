"""Choosing slots and sizes for demand that has not come yet."""
