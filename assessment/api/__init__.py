"""The API's routes for results and reports."""
