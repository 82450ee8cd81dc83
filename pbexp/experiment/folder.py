"""Taking a result folder for one sweep, without mixing with or overwriting another's results."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.files import UNFINISHED
from pbexp.experiment import journal
from pbexp.experiment.manifest import NAME as MANIFEST
from pbexp.experiment.manifest import Manifest
from pbexp.experiment.settings import Settings

RESULT_FILES = ("runs.csv", "items.csv", "baselines.csv", "summary.csv", "timing.csv", journal.NAME)


def files_of(folder: Path) -> list[Path]:
    """What a sweep writes there, and no other command may overwrite."""
    return [folder / name for name in (*RESULT_FILES, MANIFEST)]


@contextmanager
def claim(folder: Path, settings: Settings) -> Iterator[Manifest]:
    """Lock the folder, and give the manifest of what it holds, which is made if the folder is new."""
    lock = FileLock(folder / ".lock", timeout=0)  # the system releases it when its holder dies
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another sweep is running in {folder}. Wait for it, or use another {option('out')}."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot use {folder} as a result folder: {error.strerror}. Use another {option('out')}."
        ) from None
    try:
        manifest = Manifest.read(folder)
        if manifest is None or _has_nothing_to_keep(folder, manifest):
            manifest = _first_manifest(folder, settings)
        _require_same_sweep(folder, manifest, settings)
        for leftover in folder.glob(UNFINISHED):
            leftover.unlink()
        yield manifest
    finally:
        lock.release()


def _has_nothing_to_keep(folder: Path, manifest: Manifest) -> bool:
    """As after a sweep whose every run failed. The corrected one may then take its place."""
    if manifest.complete or journal.holds_any_run(folder):
        return False
    return not any((folder / name).exists() for name in RESULT_FILES)


def _first_manifest(folder: Path, settings: Settings) -> Manifest:
    if found := [name for name in RESULT_FILES if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {found[0]}, made with unknown settings. Use another {option('out')}.")
    manifest = Manifest(settings)
    manifest.write(folder)
    return manifest


def _require_same_sweep(folder: Path, manifest: Manifest, settings: Settings) -> None:
    stored, remedy = manifest.settings.code, f"Use another {option('out')}, or delete it."
    if changed := [name for name, checksum in settings.code.items() if stored.get(name, checksum) != checksum]:
        raise InputError(f"{folder} holds results made with other code: the {changed[0]} has changed. {remedy}")
    if theirs := manifest.settings.differences(settings):
        theirs = {key: value for key, value in theirs.items() if key != "code"} or theirs
        changes = "; ".join(
            f"{key} {_shown(value)}, not {_shown(getattr(settings, key))}" for key, value in theirs.items()
        )
        raise InputError(f"{folder} holds results made with other settings ({changes}). {remedy}")
    if settings.runs < manifest.settings.runs and (folder / "summary.csv").exists():
        raise InputError(
            f"{folder} holds {manifest.settings.runs:,} runs, and {option('runs', settings.runs)} would discard some. "
            f"Ask for at least as many, or use another {option('out')}."
        )


def _shown(value: object) -> str:
    if value in (None, ()):
        return "unset"
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)
