"""One result for each group of a file."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pbexp.api.recommendation import Recommendation
from pbexp.common.errors import counted, suggestion
from pbexp.common.public import public
from pbexp.render.price_list import safe_gain
from pbexp.render.views import groups_html, write_report


class ByGroup(Mapping[str, Any]):
    """Each group's Recommendation or Answer, by its name. `errors` says why any other group has none."""

    def __init__(self, by: str, results: Mapping[str, Any], errors: Mapping[str, str]) -> None:
        self.by, self._results, self.errors = by, dict(results), dict(errors)

    def __getitem__(self, group: object) -> Any:
        """Names are text, but shop 7 is found as 7 too."""
        if (name := str(group)) not in self._results:
            raise KeyError(f"{self.by} {name!r} has no answer. {self.errors.get(name) or suggestion(name, self)}")
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        advice = [each for each in self.values() if isinstance(each, Recommendation)]
        parts = [counted(len(self), "group")]
        parts += [f"a change supported in {sum(safe_gain(each) is not None for each in advice):,}"] if advice else []
        parts += [f"{len(self.errors):,} more without an answer"] if self.errors else []
        return f"<{'Recommendations' if advice else 'Answers'} by {self.by!r}: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        return groups_html(self.by, self, self.errors)

    def to_frame(self) -> pd.DataFrame:
        """The results' own tables one below the other, after a column `group`."""
        frames = {name: result.to_frame() for name, result in self.items()}
        return pd.concat(frames, names=["group"]).reset_index("group").reset_index(drop=True)

    @public
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained HTML page on all the groups' recommendations."""
        write_report(path, self, self.errors, self.by)
