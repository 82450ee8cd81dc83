"""A review for people and for programs."""

import json
import math
from functools import partial
from typing import Any

from pbexp.advice.review.result import Arm, ChangeReview, Effects
from pbexp.common.errors import listing
from pbexp.render.text import columns, csv_text, number, paragraph

MOST_ROWS = 40  # items in a terminal's table


def as_text(review: ChangeReview, width: int | None) -> str:
    wrapped = partial(paragraph, width=width)
    notes = [wrapped(finding.message) for finding in review.findings if not finding.is_warning]
    if not review.arms:
        return "\n".join([wrapped(review.verdict), *([_changes(review)] if review.changes else []), *notes])
    parts = [
        "".join(map(wrapped, filter(None, [review.sentence(arm), review.remarks(arm)]))) + "\n" + _effects(arm)
        for arm in review.arms
    ]
    return "\n".join([*parts, "".join(["Brackets hold 90% intervals.\n", *notes])])


def as_csv(review: ChangeReview) -> str:
    table = review.table()
    return csv_text([list(table), *zip(*table.values(), strict=True)])


def as_json(review: ChangeReview) -> str:
    record = {name: getattr(review, name) for name in ("against", "verdict", "objective", "since", "until", "periods")}
    record |= {
        "controls": review.controls,
        "control": review.control,
        "per": review.per,
        "settled": review.is_settled,
        "arms": [_arm(arm) for arm in review.arms],
        "changes": [vars(change) for change in review.changes],
        "warnings": review.warnings,
        "findings": [
            {"code": each.code, "items": each.items, "periods": each.periods, "message": each.message}
            for each in review.findings
        ],
    }
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def leading_items(arm: Arm, most: int) -> list[Effects]:
    """All, or those whose price changed and then those with the largest gains and losses, in their own order."""

    def interest(item: Effects) -> tuple[bool, float]:
        gain = (item.profit or item.revenue).gain
        return abs(item.price_change) > 0.01, abs(gain) if math.isfinite(gain) else 0.0

    chosen = {item.item for item in sorted(arm.items, key=interest)[-most:]}
    return [item for item in arm.items if item.item in chosen]


def _changes(review: ChangeReview) -> str:
    rows = [
        [each.since, f"{each.price_change:+z.1%}", f"{each.share:.0%}", f"{each.stores:,}", listing(each.items, most=3)]
        for each in review.changes
    ]
    return columns([["since", "price", "share of revenue", "stores", "items"], *rows])


def _effects(arm: Arm) -> str:
    shown = leading_items(arm, MOST_ROWS)
    rows = [
        [each.item or "All items", number(each.price_change, "+z.1%"), *map(str, each.by_measure.values())]
        for each in (*shown, arm)
    ]
    rest = len(arm.items) - len(shown)
    footer = f"The total includes {rest:,} more items, which CSV and JSON list.\n" if rest else ""
    return columns([["item", "price", *arm.by_measure], *rows]) + footer


def _arm(arm: Arm) -> dict[str, Any]:
    predicted = arm.predicted and vars(arm.predicted.effect) | {"agrees": arm.predicted.agrees}
    return {
        "arm": arm.arm,
        "stores": arm.stores,
        **_numbers(arm),
        "predicted": predicted,
        "more_periods": arm.more_periods,
        "items": [{"item": item.item, **_numbers(item)} for item in arm.items],
    }


def _numbers(effects: Effects) -> dict[str, Any]:
    """Profit is null without costs, and so is any number that cannot be told."""

    def known(value: float) -> float | None:
        return value if math.isfinite(value) else None

    record: dict[str, Any] = {
        "price_change": known(effects.price_change),
        "units": None,
        "revenue": None,
        "profit": None,
    }
    for name, effect in effects.by_measure.items():
        record[name] = {part: known(value) for part, value in vars(effect).items()}
    return record
