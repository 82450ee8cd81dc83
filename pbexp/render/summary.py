"""A sweep's summary, short enough for a terminal."""

from pbexp.experiment.results import Results, best_levels
from pbexp.experiment.shop_measures import pooled
from pbexp.render.text import columns, number

SHOP_MEASURES = {
    "won": ("gain won", ".0%"),
    "won_if_safe": ("by safe prices", ".0%"),
    "supported_loss": ("supported loss", ".1%"),
    "promise_held": ("promise holds", ".0%"),
    "room": ("its width", ".1%"),
    "coverage": ("best price within", ".0%"),
    "bias": ("bias", "+.1%"),
    "gain_coverage": ("interval holds", ".0%"),
}


def summary_table(results: Results) -> str:
    return _over_all_shops(results) if results.of_shops else _best_levels(results)


def _over_all_shops(results: Results) -> str:
    rows = [["method", "level", "shops", *(heading for heading, _ in SHOP_MEASURES.values())]]
    for row in pooled(results.summary, ["method", "level"]).reset_index().to_dict("records"):
        measures = [number(row[name], spec) for name, (_, spec) in SHOP_MEASURES.items()]
        rows.append([row["method"], f"{row['level']:.3g}", f"{row['runs']:,}", *measures])
    return columns(rows)


def _best_levels(results: Results) -> str:
    rows = [["method", "m", "n", "delta", "best level", "width", "relative revenue", "s.e.", "coverage"]]
    specs = {"m": "d", "n": "d", "delta": "g", "level": ".3g", "width": ".3f"}
    specs |= {"relative_revenue": ".4f", "relative_revenue_se": ".4f", "coverage": ".2f"}
    for best in best_levels(results.summary).to_dict("records"):
        rows.append([best["method"], *(number(best[name], spec) for name, spec in specs.items())])
    return columns(rows)
