"""Where results go: standard output, or a file that is never one of the inputs."""

import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from pbexp.common.errors import InputError
from pbexp.common.files import replacing, write_lines
from pbexp.common.progress import log

WIDEST_TEXT = 100
_UNWRITTEN = {
    **dict.fromkeys((".xlsx", ".xls", ".ods", ".parquet", ".tsv"), "Use .csv, which Excel opens."),
    **dict.fromkeys((".pdf", ".docx", ".pptx"), "Use `recommend --report report.html`, and print it from a browser."),
}


def check_outputs(
    outputs: Sequence[Path | None], inputs: Sequence[Path | str | None] = (), workbook: Path | None = None
) -> None:
    """Refuse, before any work is done, a file that cannot be written or that would replace something needed.

    Only the output named as `workbook` may be one.
    """
    paths = [path for path in outputs if path]
    for path in paths:
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else f"there is no folder {path.parent}"
            raise InputError(f"Cannot write {path}: {cause}. Name a file in a folder that exists.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"Cannot write {path}: no permission. Choose another place.")
        if (remedy := _UNWRITTEN.get(path.suffix.lower())) and not (path == workbook and _suffix(path) == "xlsx"):
            raise InputError(f"Cannot write {path}: this option does not write that format. {remedy}")
        if any(_is_same_file(path, source) for source in inputs if source):
            raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(f"Two outputs would both be written to {paths[0]}. Give them different names.")


def _is_same_file(path: Path, source: Path | str) -> bool:
    with suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).stat()
        return path.is_file() and os.path.samestat(path.stat(), status)
    return False


def _suffix(path: Path | None) -> str:
    return path.suffix.lower().lstrip(".") if path else ""


def format_for(chosen: str | None, path: Path | None) -> str:
    suffix = _suffix(path)
    if chosen and suffix == "xlsx":
        raise InputError(f"--format {chosen} would not make {path} a workbook. Leave it out, or choose another name.")
    if suffix in ("html", "htm"):
        raise InputError(f"-o writes a table, CSV, JSON or .xlsx. For a page, use `recommend --report {path}`.")
    return chosen or (suffix if suffix in ("csv", "json", "xlsx") else "table")


def text_width(path: Path | None) -> int | None:
    """The width to wrap sentences to. A file or a pipe gets each on one line."""
    return min(shutil.get_terminal_size().columns, WIDEST_TEXT) if path is None and sys.stdout.isatty() else None


def emit(lines: Iterable[str], path: Path | None) -> None:
    if path is None:
        sys.stdout.writelines(lines)
        sys.stdout.flush()
    else:
        write_lines(path, lines)
        log.info("Wrote %s", path)


def emit_text(text: str, path: Path | None) -> None:
    for_excel = path is not None and path.suffix.lower() == ".csv" and not text.isascii()
    emit(["\N{BYTE ORDER MARK}" if for_excel else "", text], path)  # without the mark, Excel misreads UTF-8


def emit_bytes(content: bytes, path: Path) -> None:
    with replacing(path) as file:
        file.write(content)
    log.info("Wrote %s", path)
