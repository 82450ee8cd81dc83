"""`python -m benchmarks [NAME ...]` prints each benchmark as a Markdown table, and fails if answers disagree."""

import os
import sys
from importlib.metadata import version

from benchmarks import (
    backtest,
    bounds,
    boxes,
    catalogue,
    catalogues,
    commands,
    experiments,
    forecasts,
    growth,
    methods,
    mishaps,
    outside,
    regressors,
    review,
    rules,
    screens,
    terms,
    todays_prices,
    trial,
    uplift,
    waiting,
)
from pbexp.common.threads import one_thread

BENCHMARKS = {
    "methods": methods.run,
    "concave": boxes.concave,
    "nonconcave": boxes.nonconcave,
    "commands": commands.start_up,
    "waiting": waiting.on_the_example,
    "bounds": bounds.overhead,
    "regressors": regressors.overhead,
    "real-methods": regressors.on_real_files,
    "steps": regressors.against_enumeration,
    "outside": outside.run,
    "terms": terms.run,
    "mishaps": mishaps.run,
    "screens": screens.run,
    "screens-on-real-items": screens.on_real_items,
    "scale": waiting.at_scale,
    "experiments": experiments.run,
    "forecasts": forecasts.errors,
    "pypricing": forecasts.against_pypricing,
    "compiling": commands.compiling,
    "figures": commands.figures,
    "interruption": commands.interruption,
    "memory": commands.sweep_memory,
    "catalogue": catalogue.run,
    "catalogues": catalogues.waiting,
    "tenfold": catalogues.tenfold,
    "catalogue-gains": catalogues.gains,
    "items": growth.in_items,
    "rows": growth.in_rows,
    "reading": growth.against_arrow,
    "todays-prices": todays_prices.run,
    "rules": rules.run,
    "backtest": backtest.cost,
    "backtest-slopes": backtest.slopes,
    "backtest-files": backtest.real_files,
    "review": review.experiment,
    "placebos": review.placebos,
    "trial": trial.run,
    "alarms": trial.alarms,
    "uplift": uplift.run,
}


def main(names: list[str]) -> None:
    if set(names) - set(BENCHMARKS):
        sys.exit(f"Choose from: {', '.join(BENCHMARKS)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode, as the peers do
    packages = ("pbexp", "numpy", "numba", "scipy", "scikit-learn", "daqp", "pyscipopt")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    with one_thread():  # for the peers too, whose small problems run far slower on several
        for name in names or BENCHMARKS:
            print(f"\n## {name}\n")
            for number, row in enumerate(BENCHMARKS[name]()):
                print("| " + " | ".join(row) + " |", flush=True)
                if number == 0:
                    print("|" + " --- |" * len(row))


if __name__ == "__main__":
    main(sys.argv[1:])
