"""A mixed-integer linear program, solved by HiGHS.

SciPy has a copy of HiGHS too, but that one prints a line of its own for some programs, whatever its options.
"""

from typing import Any, NamedTuple

import numpy as np

from pbexp.common.arrays import Bools, Floats


class Solution(NamedTuple):
    x: Floats
    value: float


def maximise(
    gain: Floats,
    bounds: tuple[Floats, Floats],
    whole: Bools,
    matrix: Any,
    row_bounds: tuple[Floats, Floats],
    **options: float | None,
) -> Solution | None:
    """The best `gain @ x` that is found with x and the sparse `matrix @ x` within their bounds, if any is.

    `options` are HiGHS's own. One that is None keeps its default.
    """
    import highspy

    program, by_column = highspy.HighsLp(), matrix.tocsc()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = -gain
    program.col_lower_, program.col_upper_ = bounds
    program.row_lower_, program.row_upper_ = row_bounds
    program.a_matrix_.start_ = by_column.indptr
    program.a_matrix_.index_ = by_column.indices
    program.a_matrix_.value_ = by_column.data
    if whole.any():
        kinds = highspy.HighsVarType
        program.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in whole]

    for presolve in ("choose", "off"):  # presolve calls some solvable programs infeasible
        solver = highspy.Highs()
        for name, value in {"output_flag": False, "presolve": presolve, **options}.items():
            if value is not None:
                solver.setOptionValue(name, value)
        solver.passModel(program)
        solver.run()
        if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            return Solution(np.array(solver.getSolution().col_value), -solver.getInfo().objective_function_value)
    return None
