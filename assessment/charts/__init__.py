"""Results as matplotlib figures. Listing charts is cheap; matplotlib loads only when one is drawn. No Django."""
