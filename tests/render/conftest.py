import pytest

from pbexp.advice.advise import Request
from pbexp.advice.rules import Rules
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.jobs import Advise
from pbexp.demand.history import History
from pbexp.demand.sales import Sales
from pbexp.markets.synthetic import generate
from pbexp.reading import Limits


@pytest.fixture(scope="session")
def analysed():
    """An explained recommendation for a synthetic market."""

    def run(items=("a", "b"), periods=80, scale=1, **rules):
        history, _ = generate(len(items), periods, 0.2)
        sales = Sales.of(History((scale * history.prices).round(2), history.units, items))
        job = Advise(Request(rules=Rules(**rules)), explained=True)
        return job.run("", sales, Feasibility(None, None, Limits(), None), items)[""]

    return run
