"""Visiting the sources, and the log of those visits."""
