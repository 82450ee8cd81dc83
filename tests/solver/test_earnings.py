import subprocess
import sys

import numpy as np
import pytest

from pbexp.solver import earnings
from pbexp.solver.box import THOROUGH
from pbexp.solver.jit import Entry
from tests.solver.test_box import SLOPES, random_problem


@pytest.mark.parametrize("kind", SLOPES)
def test_a_small_job_gets_the_same_bits_without_numba(kind, monkeypatch):
    for seed in range(16):
        intercepts, slopes, lower, upper = random_problem(kind, 1 + seed % 14, seed)
        answers = []
        for loaded in (False, True):
            monkeypatch.setattr(Entry, "numba_loaded", loaded)
            monkeypatch.setattr(earnings, "_interpreted", 0)
            found = earnings.maximise_earnings(intercepts[None], slopes[None], lower / 3, lower, upper, THOROUGH)
            answers.append(np.concatenate(found, axis=None).tobytes())
        assert answers[0] == answers[1], seed


def test_a_small_job_loads_no_heavy_library():
    program = """
import sys, pbexp, pbexp.bounds.cv, pbexp.experiment.run
history, _ = pbexp.generate(5, 100, 0.25)
for method in ("quantile", "bootstrap"):
    assert pbexp.estimate_bounds(history, method).optimality == "global"
print(*{"numba", "tqdm", "joblib", "distributed"} & set(sys.modules))
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "\n"
