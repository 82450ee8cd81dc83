"""The demand model behind `recommend`. docs/model.md states it in words and formulas, and the code uses those words.

Arrays about the past have the axes period × store × item. `panel` lays the sales out so, `design` says what is
fitted, `fitting` fits one form, and `model` weighs the forms. `today` and `forecast` put the result to use.
"""
