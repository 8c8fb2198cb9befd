"""Choosing the advice: what is wrong with a clinic, and which lever helps most."""
