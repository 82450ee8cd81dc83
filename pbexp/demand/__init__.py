"""The history, the linear demand model and its fits."""
