"""Other models of demand than least squares: any regressor with scikit-learn's `fit` and `predict`.

Like the linear `Fit`, each has a `demand` fitted to the whole history, and can `refit` itself to resamples and folds.
"""
