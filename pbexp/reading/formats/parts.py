"""The files that make up Parquet data, and the reading of one column from one of them."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as parquet

from pbexp.common.errors import InputError
from pbexp.reading.formats.arrow import placeholder, plain_cells
from pbexp.reading.labels import natural_key
from pbexp.reading.table import MAX_BYTES

_MOST_MEAN_BYTES = 1000  # a column of longer cells holds no names, periods or numbers
_NO_KEY = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True, eq=False)
class FilePart:
    """One file. `keys` are the columns that its folders stand for, as in store=7/year=2024."""

    content: bytes | Path
    keys: dict[str, str]

    @cached_property
    def metadata(self) -> parquet.FileMetaData:
        with self._open() as stream:
            return parquet.read_metadata(stream)

    @cached_property
    def schema(self) -> pa.Schema:
        with self._open() as stream:
            return parquet.ParquetFile(stream, metadata=self.metadata).schema_arrow

    @cached_property
    def group_rows(self) -> list[int]:
        """The number of rows in each row group."""
        return [self.metadata.row_group(group).num_rows for group in range(self.metadata.num_row_groups)]

    @property
    def names(self) -> list[str]:
        return [*self.schema.names, *(key for key in self.keys if key not in self.schema.names)]

    def cells(self, name: str, group: int) -> pa.Array:
        """A column's cells in one row group."""
        rows = self.group_rows[group]
        if name not in self.schema.names:
            return pa.repeat(pa.scalar(self.keys[name], pa.large_string()), rows)
        kind = self.schema.types[self.schema.names.index(name)]
        if pa.types.is_nested(getattr(kind, "storage_type", kind)):
            return placeholder("nested values", rows)
        stored = self.metadata.row_group(group).column(self._leaves[name])
        allowance = min(_MOST_MEAN_BYTES * (rows + 1000), MAX_BYTES)
        if stored.total_uncompressed_size > allowance:
            return placeholder("long text", rows)
        once = [name] if stored.physical_type == "BYTE_ARRAY" else []  # a repeated text is then held once
        with self._open() as stream:
            file = parquet.ParquetFile(stream, metadata=self.metadata, read_dictionary=once)
            values = file.read_row_group(group, [name], use_threads=False).column(0)
        values.validate(full=True)  # reading alone lets broken text through
        if len(values) != rows:
            raise ValueError("The row group is not as long as the footer says.")
        if once and sum(map(_text_bytes, values.chunks)) > allowance:
            return placeholder("long text", rows)
        return plain_cells(values)

    @cached_property
    def _leaves(self) -> dict[str, int]:
        return {self.metadata.schema.column(index).path: index for index in range(self.metadata.num_columns)}

    def _open(self) -> pa.NativeFile:
        if isinstance(self.content, Path):
            return pa.PythonFile(self.content.open("rb"), mode="r")
        return pa.BufferReader(self.content)


def parts_of(content: bytes | Path, name: str) -> list[FilePart]:
    """The file itself, or those in a folder in natural order. Names that start with . or _ are not data."""
    if isinstance(content, bytes) or not content.is_dir():
        return [FilePart(content, {})]
    if (content / "_delta_log").exists():
        raise InputError(f"{name} is a Delta table, which keeps deleted rows in its files. Export it as Parquet.")
    parts = []
    for folder, folders, files in os.walk(content):
        folders[:] = sorted(filter(_is_data, folders), key=natural_key)
        pairs = [step.split("=", 1) for step in Path(folder).relative_to(content).parts if "=" in step]
        keys = {unquote(key): "" if value == _NO_KEY else unquote(value) for key, value in pairs}
        for file in sorted(filter(_is_data, files), key=natural_key):
            if not _is_parquet(path := Path(folder, file)):
                raise InputError(f"{name} is a folder, and {file!r} in it is not Parquet. Name the file to read.")
            parts.append(FilePart(path, keys))
    if not parts:
        raise InputError(f"{name} is a folder without Parquet files. Name the file to read.")
    return parts


def _is_data(name: str) -> bool:
    return not name.startswith((".", "_")) or "=" in name


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(4) == b"PAR1"


def _text_bytes(values: pa.Array) -> int:
    """What the cells of a dictionary take once each row has its own copy."""
    if not pa.types.is_dictionary(values.type):
        return int(values.nbytes)
    return int(pc.sum(pc.binary_length(values.dictionary).take(values.indices), min_count=0).as_py())
