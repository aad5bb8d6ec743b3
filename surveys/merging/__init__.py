"""Merging two sites, and moving one survey. `assessment.pages.merging.actions` adds a merge's reports."""
