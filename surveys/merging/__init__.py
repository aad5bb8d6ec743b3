"""Merging two sites, and moving one survey. `assessment.pages.merging.actions` adds the reports and memos."""
