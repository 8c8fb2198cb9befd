"""What a cell or a name says: dates, numbers, periods, bands and classes."""
