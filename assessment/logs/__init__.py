"""Meter logs, between the readers or the database and `methods.logs`."""
