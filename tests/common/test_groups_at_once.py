import time

import pytest

from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.workflow import analyse
from pbexp.reading import ReadOptions


@pytest.mark.slow
def test_two_groups_run_at_the_same_time(tmp_path):
    class Meeting:
        def run(self, group, *_):
            (tmp_path / f"{group}.started").touch()
            deadline = time.monotonic() + 60
            while len(list(tmp_path.glob("*.started"))) < 2 and time.monotonic() < deadline:
                time.sleep(0.01)
            return {group: len(list(tmp_path.glob("*.started")))}

    rows = [f"{region},{week},Tea,{2 + week % 3},{30 - week % 7}" for region in "AB" for week in range(1, 21)]
    (path := tmp_path / "sales.csv").write_text("\n".join(["region,week,item,price,units", *rows]))
    assert analyse(path, ReadOptions(by="region"), Feasibility(), Meeting(), jobs=2) == {"A": 2, "B": 2}
