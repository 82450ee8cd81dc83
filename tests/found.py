"""Findings by their codes, so that no test depends on their wording."""


def finding(result, code):
    """The first finding with this code of a history, some sales, an answer or advice, or None."""
    return next((each for each in getattr(result, "answer", result).findings if each.code == code), None)


def warned_of(result):
    """The codes of its warnings."""
    return [each.code for each in getattr(result, "answer", result).findings if each.is_warning]
