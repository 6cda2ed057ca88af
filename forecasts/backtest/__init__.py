"""Which models exist, running them on vintages, and saving and finding their results."""
