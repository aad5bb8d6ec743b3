"""Files of drop-off runs and of loudspeaker tests."""
