"""Tables as users bring them: wide, long, or a column an edition."""
