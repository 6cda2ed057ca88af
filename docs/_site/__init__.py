"""What the manual needs beyond Sphinx: examples that run, equations, and the reference."""
