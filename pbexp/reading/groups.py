"""The groups of a file, each assembled only when it is asked for."""

from collections.abc import Callable, Iterator, Mapping

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError
from pbexp.sales.sales import Sales


class LazyGroups(Mapping[str, Sales | InputError]):
    """Each group's sales, or its own fault. None is kept."""

    def __init__(self, rows: Mapping[str, Ints], assemble: Callable[[str, Ints], Sales]) -> None:
        self._rows, self._assemble = rows, assemble

    def __getitem__(self, name: str) -> Sales | InputError:
        try:
            return self._assemble(name, self._rows[name])
        except InputError as error:
            return InputError(str(error))  # without the traceback, which holds the table

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)
