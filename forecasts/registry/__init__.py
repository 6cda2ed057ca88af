"""Which models exist: ours, a user's functions, and other people's records."""
