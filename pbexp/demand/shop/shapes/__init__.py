"""How units respond to prices. A shape is one file with `terms` and `response`, and one line in `SHAPES`."""

from pbexp.demand.shop.shapes import line, power, share
from pbexp.demand.shop.shapes.interface import Shape

SHAPES = {
    "share": Shape(share.terms, share.response, least_items=2),
    "power": Shape(power.terms, power.response),
    "linear": Shape(line.terms, line.response, signed=True),
}
