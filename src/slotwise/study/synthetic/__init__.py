"""Synthetic clinics: their recipes, demand and rosters."""
