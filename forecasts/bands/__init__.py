"""The width and shape of a band, from current volatility and past errors."""
