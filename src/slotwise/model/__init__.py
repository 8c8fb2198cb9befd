"""The clinic model, scenarios, timelines and results, as plain data that every other layer shares."""
