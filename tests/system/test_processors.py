"""The paper's sweep gives the same bytes on any x86 processor."""

import os
import platform
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs an x86 processor")

# With every digit, so that the first difference shows before a search magnifies it.
PROGRAM = """
from pbexp.experiment import run
from pbexp.experiment.settings import Settings
run.csv_line = lambda *cells: repr(cells)
for m, n, delta in Settings().grid():
    print(run.compute_run(Settings().scenario(m, n, delta, 0), Settings()))
"""
OLD_LIBRARIES = {
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX,-AVX2,-FMA,-FMA4",
}


def rows(environment):
    command = [sys.executable, "-c", PROGRAM]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout.splitlines()


@pytest.mark.slow
def test_with_the_library_code_of_an_old_processor():
    assert rows(OLD_LIBRARIES) == rows({})


@pytest.mark.slow
def test_with_the_solver_compiled_for_the_oldest_processor(tmp_path):
    assert rows(OLD_LIBRARIES | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}) == rows({})
