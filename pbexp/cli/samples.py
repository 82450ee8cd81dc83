"""The commands that make data."""

import io
from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from pbexp.cli.help import Sectioned
from pbexp.common.errors import InputError

Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", readable=False, help="[default: standard output]")
]
Seed = Annotated[
    int | None, Option(metavar="N", help="Gives every run its own random stream. [default: the authors' streams]")
]
NOISE_HELP = "per-item, as in the authors' program, or shared, as Eq. 18 is printed."
MARKET_HELP = (
    "paper, sparse, uneven, heavy-tails, common-shocks, discounts, underpriced, settled or curved; FILE.py:NAME for "
    "your own; or shop-KIND, where KIND is "
    "plain, promoted, seasonal, weekdays, inflation, stockpiling, sell-outs, rival, slow, chain, launches, settled, "
    "power, line, regular, hidden or hidden-chain, or a mishap: slump, boom, outage, clearance, large-order, "
    "changed-pack, mistyped-cost, slipped-decimal, part-weeks, lost-rows, stray-prices, coupons, tax-switch, "
    "shrunk-packs, halved-cost, rivals-hit or seasonal-produce. Add -far for prices far from the best."
)

app = Typer()


@app.command()
def example(
    output: Output = None,
    plan: Annotated[
        Path | None, Option(metavar="FILE", help="Add 12 more weeks at this list's prices, or the weeks of a trial.")
    ] = None,
) -> None:
    """Write an invented café's sales, to try the tool on."""
    from pbexp.cli.output import check_outputs, emit
    from pbexp.markets.example import example_lines, planned_prices

    check_outputs([output], [plan])
    text = "".join(example_lines())
    if plan:
        from pbexp.reading import read_plan, read_sales

        history = read_sales(io.StringIO(text), cost="cost")
        text = "".join(example_lines(planned_prices(read_plan(plan, history), history)))
    if output and output.is_file() and output.stat().st_size and not _holds(output, text):
        raise InputError(f"{output} already holds something else, which would be lost. Choose another name.")
    emit([text], output)


def _holds(path: Path, text: str) -> bool:
    return path.stat().st_size == len(text.encode()) and path.read_bytes() == text.encode()


@app.command(cls=Sectioned)
def generate(
    m: Annotated[int | None, Option(metavar="N", help="Items. [default: 5, or 6 in a shop]")] = None,
    n: Annotated[int | None, Option(metavar="N", help="Periods, or a shop's weeks. [default: 1000, or 156]")] = None,
    delta: Annotated[
        float | None, Option(metavar="NUMBER", help="The noise level. [default: 0.5, or 0.2 in a shop]")
    ] = None,
    run: Annotated[int, Option(metavar="N", help="Which run of a sweep, counted from 0.")] = 0,
    seed: Seed = None,
    noise: Annotated[str, Option(metavar="KIND", help=NOISE_HELP)] = "per-item",
    market: Annotated[str, Option(metavar="KIND", help=MARKET_HELP)] = "paper",
    output: Output = None,
    truth: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the true demand, as JSON.", rich_help_panel="Output")
    ] = None,
) -> None:
    """Write a synthetic history, as the paper makes them, or a simulated shop's export."""
    from pbexp.cli.output import check_outputs, emit
    from pbexp.common.plugins import name_or_plugin
    from pbexp.markets.linear import MARKETS
    from pbexp.markets.synthetic import SHOP_MARKETS, Scenario, wide_lines
    from pbexp.markets.truth import Truth

    check_outputs([output, truth], [market.rpartition(":")[0]])
    usual_m, usual_n, usual_delta = (6, 156, 0.2) if market in SHOP_MARKETS else (5, 1000, 0.5)
    size = (usual_m if m is None else m, usual_n if n is None else n, usual_delta if delta is None else delta)
    scenario = Scenario(*size, run, seed, noise, name_or_plugin("market", market))
    if truth and market not in MARKETS:
        raise InputError(
            "A truth file holds a line, and this market's demand is none. Leave out --truth, and use a sweep."
        )
    if market not in SHOP_MARKETS:
        history, true_demand = scenario.simulate(scenario.stream())
        emit(wide_lines(history), output)
        if truth and isinstance(true_demand, Truth):
            emit([true_demand.to_json()], truth)
    else:
        table = scenario.shop(scenario.stream()).sales.to_frame().rename(columns={"period": "date"})
        emit([table.to_csv(index=False, float_format="%.12g", lineterminator="\n")], output)
