"""The views over the store's files, and connections to them."""
