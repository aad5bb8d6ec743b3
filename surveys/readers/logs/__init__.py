"""A meter's level history, from its own export or from a plain table."""
