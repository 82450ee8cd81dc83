"""From a sales file to the review of a change of prices."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pbexp.advice.review.question import Question
from pbexp.advice.review.result import ChangeReview
from pbexp.advice.review.reviewer import review
from pbexp.advice.rules import Rules
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.limits import rules_for
from pbexp.common.errors import InputError
from pbexp.sales.cost_share import CostShare
from pbexp.sales.excluded import exclusions
from pbexp.sales.sales import Sales


def review_sales(
    groups: Mapping[str, Sales | InputError],
    feasibility: Feasibility,
    question: Question,
    tax: object = None,
    exclude: object = None,
) -> ChangeReview:
    """Of a file that was read as one group. Money is reckoned without tax.

    Costs that are given by item take the place of the file's, throughout.
    """
    feasibility.check_names(groups)
    read = groups[""]
    assert isinstance(read, Sales)  # only a group's fault is returned
    rules = rules_for(Rules(tax=tax), feasibility.limits, "", read.items, read.omitted)
    sales = replace(read, price=read.price / (1 + rules.taxes(read.items))[read.item])
    sales = feasibility.within(read, read.items).priced(sales)
    if sales.cost_share is not None:  # of the price without tax, also for sales that were read with a share
        sales = replace(CostShare(sales.cost_share).applied_to(sales), cost=None)
    elif feasibility.costs is not None:
        return review(replace(sales, cost=None), question, exclusions(exclude))
    if sales.cost is not None:
        in_limits = np.array([feasibility.limits.of(item).cost is not None for item in sales.items])
        sales = replace(sales, cost=np.where(in_limits[sales.item], np.nan, sales.cost))
    return review(replace(sales, costs=rules.costs(sales.items, sales.costs)), question, exclusions(exclude))
