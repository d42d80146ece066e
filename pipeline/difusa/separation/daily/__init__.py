"""Daily totals: each day's Kd, and synthetic hours that keep each day's sum."""
