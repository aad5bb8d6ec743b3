"""The drop-off study: how noise falls with distance, after Kentucky Report 540."""
