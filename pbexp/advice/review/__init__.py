"""What a change of prices brought: the sales after it, against what they would have been without it.

`stores` and `forecast` are the two ways to tell what they would have been, and each gives a `Comparison`.
"""
