"""The sections of an emission study, and of the published curves."""
