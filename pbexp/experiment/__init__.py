"""Simulation studies: settings, one run, the result files, and checks against the paper."""
