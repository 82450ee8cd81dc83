"""What there is to say about a whole catalogue, with each kind of finding once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pbexp.advice.catalogue.layout import Arrangement
from pbexp.advice.catalogue.rest import REST
from pbexp.advice.catalogue.roles import Role
from pbexp.advice.catalogue.size import latest_revenues
from pbexp.advice.part import Part
from pbexp.advice.todays_state import BY_ITEM, for_all_blocks
from pbexp.findings import Finding

REASONS = {
    Role.ASIDE: "not among the best sellers",
    Role.RARE: "too seldom sold",
    Role.CONSTANT: "always at one price",
    Role.UNCLEAR: "without one clear price",
    Role.BULK: "priced by the size of the order",
}


def about_layout(layout: Arrangement) -> Iterator[Finding]:
    sales, roles = layout.sales, layout.roles
    yield from layout.added.findings
    fitted = [block.kind for block in layout.blocks if block.kind is not None]
    figures = {"blocks": len(fitted), "categories": len(set(fitted)), "priced": int((roles == Role.PRICED).sum())}
    if sales.categories and len(set(sales.categories)) > 1 and fitted:
        yield Finding("by_category" if len(set(fitted)) == len(fitted) else "by_split_category", figures=figures)
    elif len(fitted) > 1:
        yield Finding("no_category", figures=figures)

    revenues = latest_revenues(sales)
    order = np.argsort(-revenues, kind="stable")
    kept, ended = (order[np.isin(roles[order], some)] for some in (list(REASONS), Role.ENDED))
    if kept.size:
        counts = [f"{count:,} {reason}" for role, reason in REASONS.items() if (count := (roles == role).sum())]
        why = {"count": len(kept), "share": revenues[kept].sum() / (revenues.sum() or 1), "why": ", ".join(counts)}
        yield Finding("prices_kept", tuple(sales.items[j] for j in kept.tolist()), figures=why)
    if ended.size:
        yield Finding("items_ended", tuple(sales.items[j] for j in ended.tolist()), figures={"count": len(ended)})


def about_blocks(layout: Arrangement, parts: Sequence[Part], objection: Finding | None) -> Iterator[Finding]:
    """Unless the whole list meets an `objection`, the blocks that do are named."""
    blocks, doubted = [], dict[str, str]()
    for number in np.argsort([-abs(part.earnings) for part in parts], kind="stable").tolist():
        part, items = parts[number], [layout.sales.items[j] for j in layout.blocks[number].items.tolist()]
        if part.findings:
            blocks.append((items, [each for each in part.findings if each not in layout.sales.findings]))
        if part.objection and not objection:
            doubted |= dict.fromkeys(items, part.objection.message)
    for reason in dict.fromkeys(doubted.values()):
        named = tuple(item for item in doubted if doubted[item] == reason)
        yield Finding("blocks_doubted", named, figures={"reason": reason})
    yield from merged(blocks)


def merged(blocks: Sequence[tuple[Sequence[str], Iterable[Finding]]]) -> Iterator[Finding]:
    """From each block's items and findings, the most important block first. That one's figures are given."""
    by_code: dict[str, list[Finding]] = {}
    for items, findings in blocks:
        for finding in findings:
            named = tuple(item for item in finding.items if item != REST)
            if named or not finding.items:
                # One that names no item is about the block, which matters to a reader unless it is only a note.
                is_local = finding.is_warning and not named and len(blocks) > 1
                by_code.setdefault(finding.code, []).append(
                    replace(finding, items=named, among=tuple(items) * is_local)
                )
    if "lasting_believed" in by_code:
        by_code.pop("lasting_believed_of_one", None)
    for code, found in by_code.items():
        if code in BY_ITEM:
            yield for_all_blocks(found)
            continue
        first, *others = sorted(found, key=lambda each: REST in str(each.figures))  # which a reader would not know
        if REST in first.figures.values():
            continue
        same = [each for each in others if each.items and _details(each) == _details(first)]
        alike = dict.fromkeys(item for each in (first, *same) for item in each.items)
        further = dict.fromkeys(item for each in (first, *others) for item in each.among or each.items)
        is_partial = further.keys() - alike.keys() and (alike or len(found) < len(blocks))
        yield replace(first, items=tuple(alike), among=tuple(further) if is_partial else ())


def _details(finding: Finding) -> tuple[object, ...]:
    return finding.periods, finding.figures, finding.remedy
