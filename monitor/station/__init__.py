"""A central station: the beds of other computers, and a record of their events."""
