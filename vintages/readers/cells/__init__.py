"""Bytes as cells, and cells as dates, numbers and tables."""
