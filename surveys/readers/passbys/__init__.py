"""A table read as vehicles: one to a row, or counted by level."""
