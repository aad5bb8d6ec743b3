"""The whole database, or one jurisdiction, as one archive. docs/install.md gives its format."""
