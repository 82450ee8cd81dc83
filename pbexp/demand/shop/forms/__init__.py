"""How units respond to prices. A form is one file with `terms` and `response`, and one line in `FORMS`."""

from pbexp.demand.shop.forms import line, power, share
from pbexp.demand.shop.forms.interface import Form

FORMS = {
    "share": Form(share.terms, share.response, least_items=2),
    "power": Form(power.terms, power.response),
    "linear": Form(line.terms, line.response, signed=True),
}
