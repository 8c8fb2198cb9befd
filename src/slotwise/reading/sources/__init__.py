"""From the paths that a user gives to one table: publishers' layouts, and several files stacked or joined."""
