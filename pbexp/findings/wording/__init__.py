"""The words for every finding, by its code. Each module has those of one stage, as templates."""

from pbexp.findings.wording import (
    advice,
    backtest,
    catalogue,
    evidence,
    methods,
    plans,
    reading,
    review,
    rules,
    sales,
    screening,
)

_STAGES = (reading, plans, methods, screening, sales, evidence, advice, rules, review, backtest, catalogue)

WARNINGS: dict[str, str] = {code: text for stage in _STAGES for code, text in stage.WARNINGS.items()}
NOTES: dict[str, str] = {code: text for stage in _STAGES for code, text in stage.NOTES.items()}
