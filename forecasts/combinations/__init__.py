"""Which combinations exist, and how they weigh their members."""
