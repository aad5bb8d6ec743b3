"""Seeded studies of the statistics. docs/statistics.md has their commands and results."""
