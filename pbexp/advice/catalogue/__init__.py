"""One price list for a catalogue of any size, from the ordinary model and advice on blocks of related items.

`adding` adds up thin stores and days, `roles` finds the items that can be priced, and `layout` cuts those into blocks,
each with one item for the `rest` of its category. Each block gives its `part`, and `whole` makes one list of them.
"""
