"""Changing what a store was given: importing, checking, defining and retracting."""
