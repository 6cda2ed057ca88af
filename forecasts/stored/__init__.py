"""Saving the models' results, and finding them again."""
