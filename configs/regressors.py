"""The model of `make models` that is not built in. It is loaded as anyone's own would be."""

from lightgbm import LGBMRegressor

lightgbm = LGBMRegressor(n_estimators=30, num_leaves=6, verbose=-1)
