from dataclasses import replace

import numpy as np
import pytest

from pbexp.advice.bounds.promise import ProfitableBounds
from pbexp.advice.limited import Limited
from pbexp.advice.money import Money
from pbexp.advice.request import Request
from pbexp.advice.rules import Rules
from pbexp.advice.uplift import Gain
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.jobs import Advise
from pbexp.markets.synthetic import generate
from pbexp.reading import Limits
from pbexp.sales.history import History
from pbexp.sales.sales import Sales


@pytest.fixture(scope="session")
def analysed():
    """An explained recommendation for a synthetic market."""

    def run(items=("a", "b"), periods=80, scale=1, **rules):
        history, _ = generate(len(items), periods, 0.2)
        sales = Sales.of(History((scale * history.prices).round(2), history.units, items))
        job = Advise(Request(rules=Rules(**rules)), explained=True)
        return job.run("", sales, Feasibility(None, None, Limits(), None), items)[""]

    return run


@pytest.fixture(scope="session")
def judged(analysed):
    """Two items at 4.00 and 6.00 whose best prices would gain 7.7%, under each kind of verdict."""
    analysis = analysed()
    current, best = np.array([4.0, 6.0]), np.array([4.6, 5.1])
    answer = replace(analysis.answer, prices=best, lower=np.array([4.3, 5.1]), upper=np.array([4.6, 5.7]))
    limits = Limited(("upper", "lower"), lower=np.array([False, True]), upper=np.array([True, False]))
    safe_lists = {
        "yes": (best, Gain(0.077, 0.02, 0.12)),
        "cautious": (np.array([4.2, 6.0]), Gain(0.031, 0.01, 0.05)),
        "no": (current, None),
    }

    def under(verdict, **changes):
        advice, (prices, gain) = analysis.recommendation, safe_lists[verdict]
        uplift = replace(advice.uplift, supported=verdict == "yes", expected=0.077, lower=0.02, upper=0.12)
        fields = {"answer": answer, "uplift": uplift, "current_prices": current, "last_prices": current}
        fields |= {"limits": limits, "safe_prices": prices, "safe": gain, "objection": "No.", "remarks": "Remarks."}
        fields |= {"reasons": ("for this", "for that"), "current_is": ("charged", "charged"), "mend": None}
        at_limit = np.array([[False, True], [False, False]])
        fields["bounds"] = ProfitableBounds(prices - 0.1, prices + 0.2, *at_limit, ("", ""), 0.0, 0.9)
        amounts = (1000 * share for share in (vars(gain).values() if gain else (0, 0, 0)))
        fields["money"] = Money("week", 1000, *amounts, 50_000, 2000, 52, True, 0.3, None, np.ones(2), np.zeros(2))
        return replace(analysis, answer=answer, recommendation=replace(advice, **fields | changes))

    return under
