"""What one run adds to a result folder."""

from dataclasses import dataclass

ROUNDING = 1e-9  # a true value this close to a bound is inside


@dataclass(frozen=True)
class RunRows:
    """One run's lines of runs.csv, of items.csv and of baselines.csv."""

    runs: str
    items: str = ""
    baselines: str = ""


def csv_line(*cells: object) -> str:
    return ",".join(f"{cell:.12g}" if isinstance(cell, float) else str(cell) for cell in cells) + "\n"
