"""One result for each group of a file."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from io import BytesIO, StringIO
from typing import Any

import pandas as pd

from pbexp.advice.trial.trial import Trial
from pbexp.analysis.what_if import WhatIf
from pbexp.api.answer import Answer
from pbexp.api.predictions import total_frame, units_frame
from pbexp.api.recommendation import Recommendation
from pbexp.common.errors import InputError, counted, listing, suggestion
from pbexp.common.public import notice, public
from pbexp.render.price_list import safe_gain
from pbexp.render.views import groups_html, write_report
from pbexp.sales.plan import NotInPlan


class ByGroup(Mapping[str, Any]):
    """Each group's Recommendation, Answer or Trial, by its name. `errors` says why any other group has none."""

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
        parts = [counted(len(self), "group")]
        if self._kind is Recommendation:
            parts.append(f"a change supported in {sum(safe_gain(each) is not None for each in self.values()):,}")
        parts += [f"{len(self.errors):,} more without an answer"] if self.errors else []
        return f"<{self._kind.__name__}s by {self.by!r}: {', '.join(parts)}>"

    def _repr_html_(self) -> str | None:
        return None if self._kind is Trial else groups_html(self.by, self, self.errors)

    @property
    def _kind(self) -> type:
        return type(next(iter(self.values()))) if self else Answer

    def to_frame(self) -> pd.DataFrame:
        """The results' own tables one below the other, after a column `group`."""
        return _stacked({name: result.to_frame() for name, result in self.items()})

    @public
    def predict(self, prices: Any = None) -> pd.DataFrame:
        """Each group's `predict`, after a column `group`. Prices by name go to the groups that have those items.

        A plan may say whose each row is in a first column `group`. A group that it has no row for is left out.
        """
        if self._kind is Answer:
            return _stacked({name: answer.predict(prices) for name, answer in self.items()})
        return self._predicted(units_frame, prices)

    @public
    def predict_total(self, prices: Any = None) -> pd.DataFrame:
        """Each group's `predict_total`, likewise."""
        return self._predicted(total_frame, prices)

    def _predicted(self, frame_of: Callable[[WhatIf, Any], pd.DataFrame], prices: Any) -> pd.DataFrame:
        advice, frames = self._require_advice("such predictions"), {}
        items = frozenset(item for each in advice.values() for item in each.answer.items)
        content = prices.read() if hasattr(type(prices), "read") else None  # an open file can be read only once
        for name, each in advice.items():
            if content is not None:
                prices = StringIO(content) if isinstance(content, str) else BytesIO(content)
            with suppress(NotInPlan):
                frames[name] = frame_of(each._what_if(items), each.answer.prices if prices is None else prices)
        if not frames:
            raise InputError(f"The plan has no price for any group's items. Name the group as one of {listing(self)}.")
        return _stacked(frames)

    @public
    def trial(self, periods: int | None = None) -> "ByGroup":
        """Each group's own trial. A group that can have none is in the `errors`."""
        trials, errors = {}, {}
        for name, advice in self._require_advice("trials").items():
            try:
                trials[name] = advice.trial(periods)
            except InputError as error:
                errors[name] = str(error)
        if not trials:
            raise InputError(next(iter(errors.values())))
        notice(f"{self.by} {name!r} has no trial: {reason}" for name, reason in errors.items())
        return ByGroup(self.by, trials, self.errors | errors)

    @public
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained HTML page on all the groups' recommendations."""
        write_report(path, self, self.errors, self.by)

    def _require_advice(self, wanted: str) -> Mapping[str, Recommendation]:
        if self._kind is not Recommendation:
            raise InputError(f"Only recommendations have {wanted}. Use pbexp.recommend().")
        return self


def _stacked(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["group"]).reset_index("group").reset_index(drop=True)
