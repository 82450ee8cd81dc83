import gc
import weakref

import pytest

from benchmarks.catalogue import catalogue
from pbexp.advice.request import Request
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.jobs import Advise
from pbexp.analysis.workflow import analyse
from pbexp.reading import ReadOptions, read


@pytest.mark.slow
def test_groups_are_assembled_one_at_a_time_and_leave_neither_sales_nor_models_behind(monkeypatch):
    assemble, made, alive = read.assemble, [], []

    def watched(*arguments):
        gc.collect()
        alive.append(sum(each() is not None for each in made))
        made.append(weakref.ref(sales := assemble(*arguments)))
        return sales

    monkeypatch.setattr(read, "assemble", watched)
    groups = analyse(catalogue(4, weeks=12), ReadOptions(by="category"), Feasibility(), Advise(Request()), jobs=1)
    gc.collect()
    assert [len(each.answer.items) for each in groups.values()] == [5] * 4
    assert max(alive) <= 1
    assert not any(each() for each in made)  # a model holds its sales
