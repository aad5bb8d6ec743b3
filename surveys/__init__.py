"""What was measured, where and by whom."""
