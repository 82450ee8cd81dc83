"""The numerical core: arrays in, arrays out. Importing it does not load numba; see `jit`.

Throughout, the objective is `linear @ x - x @ curvature @ x / 2` with `curvature` symmetric, so it is
concave exactly when `curvature` is positive semidefinite.
"""
