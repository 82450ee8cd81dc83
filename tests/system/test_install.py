"""Real installs into new environments, used from another folder with nothing writable but that and /tmp."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

# A group starts early, so these do not run on alone at the end.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("installs")]
ROOT = Path(__file__).parents[2]
# Root ignores file permissions unless it gives up this capability.
AS_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
OWN_METHOD = """
def halfway(history, level, p_min, p_max, rng):
    return p_min, (p_min + p_max) / 2

halfway.levels = [0]
"""


def run(*command, **options):
    finished = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished


def newest_python():
    for name in ("python3.14", "python3.13"):
        candidates = [shutil.which(name)]
        if shutil.which("pyenv"):
            candidates += subprocess.run(
                ["pyenv", "whence", "--path", name], capture_output=True, text=True
            ).stdout.split()
        for python in filter(None, candidates):
            if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
                return python
    return sys.executable


@pytest.fixture
def install(tmp_path):
    venv, home, work, temporary = folders = [tmp_path / name for name in ("venv", "home", "work", "tmp")]

    def from_source(python, source, borrow_libraries=False):
        for folder in folders:
            folder.mkdir()
        run(python, "-m", "venv", venv)
        run(venv / "bin" / "pip", "install", "--no-compile", *["--no-deps"] * borrow_libraries, source)
        if borrow_libraries:  # from the tests' environment, whose editable pbexp stays out of sight
            (packages,) = venv.glob("lib/*/site-packages")
            (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        run("chmod", "-R", "a-w", venv, home)
        assert subprocess.run([*AS_USER, "touch", home / "probe"], capture_output=True).returncode
        environment = {"HOME": str(home), "TMPDIR": str(temporary), "PATH": os.environ["PATH"]}
        if not borrow_libraries:
            environment["PYTHONPYCACHEPREFIX"] = str(temporary)  # or every process compiles every library anew
        return lambda *arguments: run(*AS_USER, venv / "bin" / "pbexp", *arguments, cwd=work, env=environment)

    yield from_source
    run("chmod", "-R", "u+w", tmp_path)
    shutil.rmtree(venv, ignore_errors=True)


def test_from_a_wheel(install, tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    pbexp = install(sys.executable, *tmp_path.glob("*.whl"), borrow_libraries=True)
    first = pbexp("sweep", "--config", "configs/paper.toml", "--m", 5, "--n", 300, "--delta", 0.5, "--out", "out")
    assert first.stderr.count("Compiling the solver") == 1
    assert (tmp_path / "work" / "out" / "figure1.png").exists()
    assert "5 ok, 0 missed" in pbexp("verify", "out").stdout
    pbexp("example", "-o", "sales.csv")
    assert "Compiling" not in pbexp("cv", "sales.csv").stderr
    pbexp("recommend", "sales.csv", "--report", "report.html")
    (tmp_path / "work" / "mine.py").write_text(OWN_METHOD)
    study = ["--config", "models", "--method", "mine.py:halfway", "--runs", 2, "--jobs", 2]  # with its LightGBM
    pbexp("sweep", *study, "--out", "study")
    assert "halfway &" in pbexp("compare", "study", "--format", "latex").stdout


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_from_a_git_url_on_the_newest_python_with_only_the_declared_libraries(install, tmp_path):
    pbexp = install(newest_python(), f"git+{ROOT.as_uri()}")
    pbexp("example", "-o", "sales.csv")
    finished = pbexp("recommend", "sales.csv", "--report", "report.html", "--format", "json")
    assert all(item["price"] > 0 for item in json.loads(finished.stdout)["items"])
    assert (
        "Compiling the solver" in pbexp("sweep", "--config", "quick", "--jobs", 1, "--no-timing", "--out", "out").stderr
    )
    assert (tmp_path / "work" / "out" / "figure1.png").exists()
