"""The Python API, on which the commands and the routes are built."""
