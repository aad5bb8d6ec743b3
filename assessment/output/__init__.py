"""What commands print and scripts read: JSON, GeoJSON and plain text."""
