"""Stored runs, loudspeaker tests and homes, as the drop-off methods take them."""
