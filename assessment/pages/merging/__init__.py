"""Merging two sites, and moving one survey, with their reports and memos."""
