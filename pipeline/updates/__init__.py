"""Fetching from the sources, the log of those fetches, and the health of a store."""
