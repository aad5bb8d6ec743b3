"""The emission study."""
