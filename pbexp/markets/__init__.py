"""Synthetic markets, their truth files, and the example."""
