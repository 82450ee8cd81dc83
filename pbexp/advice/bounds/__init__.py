"""A floor and a ceiling for each price, such that every list between them should earn what is promised.

docs/bounds.md has the method. Each block describes its `leeway` around a list: the prices allowed, and a `surface` of
what each draw of the model earns there. `growth` widens one box over all blocks, and `promise` says how far it may.
"""
