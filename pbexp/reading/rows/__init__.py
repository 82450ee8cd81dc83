"""From a table's rows to each group's sales, or to a plan.

`read_ledger` reads the whole table and places each row in a store and a period. `assemble` then judges one group.
"""

from pbexp.reading.rows.assemble import assemble
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.rows.margins import data_rows, refuse_blank_labels
from pbexp.reading.rows.plan import assemble_plan
from pbexp.reading.rows.survey import read_ledger

__all__ = ["Ledger", "assemble", "assemble_plan", "data_rows", "read_ledger", "refuse_blank_labels"]
