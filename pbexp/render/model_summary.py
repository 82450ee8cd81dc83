"""What a fit estimated, as text and as a notebook shows it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.verdict import EVIDENCE
from pbexp.common.errors import counted
from pbexp.demand.shop import FittedModel
from pbexp.findings import warnings_in
from pbexp.render.markup import html_table, html_tag, html_view
from pbexp.render.price_list import exact_decimals
from pbexp.render.text import columns, number, printable

# The title of each table, by its name in `tables`.
TITLES = {
    "forms": "Functional forms",
    "items": "Own elasticities of a lasting change from the current prices, with 90% intervals",
    "coefficients": "Coefficients that all items share under the likeliest form, with 90% intervals",
    "priors": "Prior standard deviations that were learnt from the data",
    "noise": "Noise",
}
_FORMATS = {"weight": ".0%", "inclusion": ".0%", "steps": "d"}


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """A few `facts` in words, `tables` of the estimates by name, and the `warnings` about the sales and the fit."""

    facts: Mapping[str, str]
    tables: Mapping[str, pd.DataFrame]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, market: Market) -> Self:
        model, estimates = market.model, market.model.estimates
        noise = {
            "AR(1) coefficient": estimates.autocorrelation,
            "equicorrelation": estimates.equicorrelation,
            "design effect": estimates.design_effect,
        }
        coefficients = pd.DataFrame(estimates.coefficients, columns=["term", "mean", "lower", "upper", "inclusion"])
        tables = {
            "forms": pd.DataFrame(estimates.forms.values(), pd.Index(estimates.forms, name="form")),
            "items": _items(market),
            "coefficients": coefficients.set_index("term"),
            "priors": pd.Series(estimates.prior_sds, dtype=float).rename_axis("term").to_frame("sd"),
            "noise": pd.Series(noise).rename_axis("parameter").to_frame("estimate"),
        }
        return cls(_facts(model), tables, warnings_in(model.findings))

    def __repr__(self) -> str:
        parts = ["".join(printable(f"{name + ':':<14}{fact}") + "\n" for name, fact in self.facts.items())]
        parts += [f"{title}\n{columns(rows)}" for title, rows in self._shown()]
        parts += [f"warning: {printable(warning)}\n" for warning in self.warnings]
        return "\n".join(parts).rstrip()

    def _repr_html_(self) -> str:
        tables = [html_table([], list(self.facts.items()))]
        tables += [
            html_tag("h4", title) + html_table(header, rows, "tables") for title, (header, *rows) in self._shown()
        ]
        return html_view("Demand model", "".join(tables), self.warnings)

    def _shown(self) -> Iterator[tuple[str, list[list[str]]]]:
        """Each table's title, and its header and rows as text."""
        for name, table in self.tables.items():
            if len(table):
                cells = [[str(table.index.name), *table.index]]
                cells += [[column, *_cells(table[column])] for column in table]
                yield TITLES[name], [list(row) for row in zip(*cells, strict=True)]


def _cells(values: "pd.Series[Any]") -> list[str]:
    if values.name == "converged":
        return ["yes" if value else "NO" for value in values]
    spec = f",.{exact_decimals(values)}f" if values.name == "current price" else _FORMATS.get(str(values.name), "z.3f")
    return [number(value, spec) for value in values]


def _facts(model: FittedModel) -> dict[str, str]:
    sales, estimates = model.sales, model.estimates
    calendar, stuck = sales.calendar, [name for name, form in estimates.forms.items() if not form.converged]
    stores = f" in {len(sales.stores):,} stores" if len(sales.stores) > 1 else ""
    return {
        "Sales": f"{counted(len(sales.items), 'item')}{stores}, {counted(len(calendar), calendar.unit)} "
        f"from {calendar.labels[0]} to {calendar.labels[-1]}",
        "Evidence": EVIDENCE[model.evidence],
        "Allows for": ", ".join(model.controls) or "prices alone",
        "Observations": f"{estimates.observations:,}, for {estimates.effective_parameters:,.1f} effective parameters",
        "Likeliest": f"the form {estimates.likeliest!r}",
        "Converged": "yes" if estimates.converged else f"NO ({', '.join(stuck)}), so treat the estimates with care",
    }


def _items(market: Market) -> pd.DataFrame:
    shelf = market.constraints.shelf
    matrix, drawn = market.plain.elasticities(shelf.current)
    own, (lower, upper) = np.diag(matrix), np.quantile(np.nan_to_num(drawn), THRESHOLDS.interval, axis=0)
    ends = {"elasticity": own, "lower": np.minimum(lower, own), "upper": np.maximum(upper, own)}
    table = {"current price": shelf.current} | {
        name: np.where(shelf.fixed, np.nan, each) for name, each in ends.items()
    }
    return pd.DataFrame(
        table | {"noise power": market.model.estimates.noise_powers}, pd.Index(shelf.items, name="item")
    )
