"""Checks of a result folder: against the authors' numbers, the paper's claims and our own."""

from pbexp.experiment.checks import authors, claims, models, shops, shrinkage
from pbexp.experiment.checks.outcome import Check
from pbexp.experiment.results import Results

__all__ = ["Check", "verify"]


def verify(results: Results) -> list[Check]:
    if results.of_shops:
        return list(shops.check(results))
    return [*authors.check(results), *claims.check(results), *shrinkage.check(results), *models.check(results)]
