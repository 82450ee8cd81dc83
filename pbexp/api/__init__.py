"""The public functions, and the results that they return, which may plot, predict and report."""
