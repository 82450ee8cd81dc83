"""A track record on the user's own sales: fit what was known at past dates, and judge it on what followed.

`dates` picks the dates, and `tasks` cuts the sales at each into what one model sees and what came after. `judge` fits
that model, lays the later sales beside it as an `Aftermath`, and compares the forecasts, those of the `baseline`, and
the lasting `changes` of price. `record` adds all of it up, with the slope of `calibration` and a `verdict`.
"""
