"""What would move the price."""
