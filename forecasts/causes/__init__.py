"""Why the price and the forecast moved, and what would move them."""
