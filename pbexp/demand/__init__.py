"""Demand models: `linear` is the paper's, and `shop` that of `recommend`."""
