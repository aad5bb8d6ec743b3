"""The published tables, as CSV. Each folder's README names its source."""
