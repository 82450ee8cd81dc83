import pickle
from dataclasses import replace

import numpy as np
import pytest

from pbexp import History, InputError
from pbexp.common.dialect import speaking


@pytest.fixture
def gapped(sales, long):
    return sales("Report\n" + long.assign(price=long.price.mask(long.index == 4, -1)).to_csv(index=False))


def test_notes_and_warnings_are_records(gapped):
    assert [each.code for each in gapped.findings if not each.is_warning][:2] == ["header_row", "columns"]
    (fault,) = [each for each in gapped.findings if each.is_warning]
    assert (fault.code, fault.items, gapped.warnings) == ("faulty_cells", ("Latte",), (fault.message,))
    assert [each.code for each in gapped.history().findings[-2:]] == ["faulty_cells", "incomplete_periods"]
    assert pickle.loads(pickle.dumps(gapped)).findings == gapped.findings


def test_warnings_and_findings_stay_in_step(gapped):
    history = gapped.history()
    assert replace(history, costs=1).findings == history.findings
    assert replace(history, warnings=()).warnings == ()
    assert replace(history, findings=history.findings[:-1]).warnings == gapped.warnings
    added = replace(history, warnings=(*history.warnings, "Mind."))
    assert (added.findings[:-1], added.warnings[-1]) == (history.findings, "Mind.")
    assert History(history.prices, history.units, warnings=history.warnings).warnings == history.warnings


def test_python_is_told_of_keywords(refusal, long):
    with speaking("python"):
        message = refusal(long.rename(columns={"price": "tag"}).drop(columns="cost"))
        with pytest.raises(InputError, match="items=") as too_many:
            History(np.ones((2, 301)), np.ones((2, 301)))
    assert message.endswith("read it: price='tag'")
    assert "--" not in message + str(too_many.value)
