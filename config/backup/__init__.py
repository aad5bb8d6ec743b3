"""The whole database as one archive. docs/install.md gives its format."""
