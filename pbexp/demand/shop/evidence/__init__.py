"""What the model is fitted to. There are three kinds of evidence, which differ in the price changes that they trust.

`history` trusts all, `instrument` those that an instrument explains, and `trial` those that a trial drew.
"""
