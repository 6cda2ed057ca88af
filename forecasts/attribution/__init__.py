"""What moved the price and the forecast."""
