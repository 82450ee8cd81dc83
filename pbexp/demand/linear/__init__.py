"""The paper's model: each item's units as a straight line in all prices."""
