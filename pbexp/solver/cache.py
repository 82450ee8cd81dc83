"""Where compiled code is kept, so that it is never stale."""

import hashlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

SOURCES = Path(__file__).parent  # a file there that imports nothing from the solver holds no compiled code


def roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield SOURCES / "__pycache__"
    with suppress(RuntimeError):  # no home folder
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pbexp"
    with suppress(OSError, AttributeError):  # no temporary folder, or no user ids
        name = f"pbexp-{os.getuid()}"
        private = Path(tempfile.gettempdir()) / name
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:  # the cache is code: trust only our own
            yield private


def find_folder() -> Path | None:
    """A writable folder named after all the compiled sources, since numba misses edits to a callee's file."""
    sources = [path.read_bytes() for path in sorted(SOURCES.glob("*.py"))]
    digest = hashlib.sha256(b"".join(text for text in sources if b"pbexp.solver" in text)).hexdigest()
    for root in roots():
        folder = root / f"solver-{digest[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe = folder / f"probe-{secrets.token_hex(6)}"  # on Windows, tempfile retries a refusal almost forever
            probe.touch(exist_ok=False)
            probe.unlink()
            return folder
    return None
