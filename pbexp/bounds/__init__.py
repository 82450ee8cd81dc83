"""The methods. Each is one file with `estimate(problem, levels, tuning) -> Bounds`, and one line in `table`."""
