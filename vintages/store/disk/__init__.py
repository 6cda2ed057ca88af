"""The store's files: their layout, their checksums, and writing each whole or not at all."""
