"""The words for every finding, by its code. Each module has those of one stage, as templates."""

from pbexp.findings.wording import advice, evidence, methods, reading, rules, sales

_STAGES = (reading, methods, sales, evidence, advice, rules)

WARNINGS: dict[str, str] = {code: text for stage in _STAGES for code, text in stage.WARNINGS.items()}
NOTES: dict[str, str] = {code: text for stage in _STAGES for code, text in stage.NOTES.items()}
