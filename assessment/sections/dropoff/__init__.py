"""The sections of a drop-off study."""
