"""The API's routes for what was measured, and what all its routes share. config/api.py assembles them."""
