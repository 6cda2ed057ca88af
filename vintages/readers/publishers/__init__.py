"""A reader for each fixed layout of a publisher."""
