"""Simulation studies: settings, one run, the fan-out, the result files, and checks against the paper."""
