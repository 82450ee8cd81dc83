"""The commands that make data."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from pbexp.common.errors import InputError

app = typer.Typer()

Output = Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="[default: standard output]")]
Seed = Annotated[int | None, Option(help="Gives every run its own random stream. [default: the authors' streams]")]
NOISE_HELP = "per-item, as in the authors' program, or shared, as Eq. 18 is printed."
MARKET_HELP = "paper, sparse, uneven, heavy-tails, common-shocks, discounts, underpriced or settled."


@app.command()
def example(output: Output = None) -> None:
    """Write an invented café's sales, to try the tool on."""
    from pbexp.cli.output import check_outputs, emit
    from pbexp.markets.example import example_lines

    check_outputs([output])
    text = "".join(example_lines())
    if output and output.is_file() and output.stat().st_size and not _holds(output, text):
        raise InputError(f"{output} already holds something else, which would be lost. Choose another name.")
    emit([text], output)


def _holds(path: Path, text: str) -> bool:
    return path.stat().st_size == len(text.encode()) and path.read_bytes() == text.encode()


@app.command()
def generate(
    m: Annotated[int, Option(help="Items.")] = 5,
    n: Annotated[int, Option(help="Periods.")] = 1000,
    delta: Annotated[float, Option(help="The noise level.")] = 0.5,
    run: Annotated[int, Option(help="Which run of a sweep, counted from 0.")] = 0,
    seed: Seed = None,
    noise: Annotated[str, Option(metavar="KIND", help=NOISE_HELP)] = "per-item",
    market: Annotated[str, Option(metavar="KIND", help=MARKET_HELP)] = "paper",
    output: Output = None,
    truth: Annotated[Path | None, Option(metavar="FILE", help="Also write the true demand, as JSON.")] = None,
) -> None:
    """Write a synthetic history, as the paper makes them."""
    from pbexp.cli.output import check_outputs, emit
    from pbexp.markets import synthetic

    check_outputs([output, truth])
    history, true_demand = synthetic.generate(m, n, delta, run=run, seed=seed, noise=noise, market=market)
    emit(synthetic.wide_lines(history), output)
    if truth:
        emit([true_demand.to_json()], truth)
