"""Turn a column of any Arrow type into cells: numbers, times or text."""

import pyarrow as pa
import pyarrow.compute as pc

from pbexp.reading.table import Column, cell_text

_TEXT = pa.large_string()


def holds_numbers(kind: pa.DataType) -> bool:
    """Whether a point in such a column is a decimal point, whatever the user's locale."""
    if pa.types.is_dictionary(kind):
        return holds_numbers(kind.value_type)
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind))


def placeholder(what: str, rows: int) -> pa.Array:
    """Stands for values that cannot be a name, a period or a number. A message shows it if they are asked for."""
    return pa.repeat(pa.scalar(f"<{what}>", _TEXT), rows)


def plain_cells(values: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Integers, floats and timestamps as they are, and all else as text."""
    kind = values.type
    if isinstance(values, pa.ChunkedArray):
        return joined([plain_cells(chunk) for chunk in values.chunks or [pa.nulls(0)]])
    if pa.types.is_dictionary(kind):
        return plain_cells(values.dictionary).take(values.indices)
    if pa.types.is_run_end_encoded(kind):
        return plain_cells(pc.run_end_decode(values))
    if pa.types.is_nested(kind):
        return placeholder("nested values", len(values))
    if pa.types.is_float16(kind):
        return values.cast(pa.float32())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return values
    if pa.types.is_timestamp(kind):
        return values if _is_known_zone(kind) else values.cast(pa.timestamp(kind.unit))
    if pa.types.is_boolean(kind):
        return pc.if_else(values, "True", "False").cast(_TEXT)
    if pa.types.is_decimal(kind):  # by way of text, which alone gives the nearest float
        return pc.replace_substring_regex(values.cast(_TEXT), r"(\.\d*[1-9])0+$|\.0+$", r"\1")
    return _as_text(values)


def joined(parts: list[pa.Array]) -> pa.Array:
    """The parts end to end, as text if their types differ."""
    if len({part.type for part in parts}) > 1:
        parts = [texts.take(codes) for codes, texts in (Column("", part).distinct for part in parts)]
    return parts[0] if len(parts) == 1 else pa.concat_arrays(parts)


def _is_known_zone(kind: pa.TimestampType) -> bool:
    """Times in a zone that this computer does not know cannot be spelled, except in UTC."""
    try:
        pa.array([0], kind).cast(_TEXT)
    except pa.ArrowInvalid:
        return False
    return True


def _as_text(values: pa.Array) -> pa.Array:
    if not isinstance(values.type, pa.BaseExtensionType):
        try:
            return values.cast(_TEXT)
        except pa.ArrowException:  # such as bytes that are not UTF-8
            pass
    objects = values.to_pandas() if "pandas." in str(values.type) else values.to_pylist()
    return pa.array([cell_text(value) for value in objects], _TEXT, mask=values.is_null().to_numpy(False))
