"""Finding damage, mending it, and bringing an older format up to date."""
