"""Options, config files and the generated keywords."""
