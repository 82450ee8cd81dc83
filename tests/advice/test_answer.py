import numpy as np
import pytest

from pbexp import History, InputError, estimate_bounds, generate
from pbexp.bounds.table import METHODS
from pbexp.demand.linear import model
from tests.found import finding
from tests.oracles import exact_history

SLOPES = [[-2, 1.5], [0, -2]]


def test_a_clean_case_has_the_right_numbers_and_no_warning():
    history = exact_history([10, 10], SLOPES, 1, 6)
    answer = estimate_bounds(history, "quantile", 1)
    assert (answer.value, *answer.prices, *answer.units, *answer.r2) == pytest.approx((40, 4, 4, 8, 2, 1, 1))
    assert answer.elasticities == pytest.approx(-2 * history.prices.mean(axis=0) / history.units.mean(axis=0))
    assert (answer.objective, answer.optimality, answer.warnings) == ("revenue", "global", ())


def test_costs_make_the_objective_profit():
    answer = estimate_bounds(exact_history([10, 10], SLOPES, 1, 6, costs=[1, 2]), "quantile", 1)
    grid = np.stack(np.meshgrid(*[np.linspace(1, 6, 1001)] * 2), axis=-1)
    profits = ((grid - [1, 2]) * (10 + grid @ np.transpose(SLOPES))).sum(axis=-1)
    assert (answer.objective, answer.value) == ("profit", pytest.approx(profits.max(), abs=1e-4))


def test_negative_sales_are_named():
    answer = estimate_bounds(exact_history([100, 2], [[-10, 8], [0, -2]], [1, 0.5], [10, 5]), "quantile", 1)
    assert answer.prices == pytest.approx([7, 5])
    assert finding(answer, "negative_sales").figures == {"example": "2", "units": pytest.approx(-8)}
    assert finding(answer, "at_edge").items == ("2",)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_a_constant_price_stays_with_a_warning(method):
    answer = estimate_bounds(exact_history([10, 10], SLOPES, [1, 2], [6, 2]), method, p_min=1, p_max=6)
    assert (answer.lower[1], answer.prices[1], answer.upper[1]) == (2, 2, 2)
    assert np.isnan(answer.elasticities[1])
    assert finding(answer, "price_held").items == ("2",)


def test_rising_demand_is_named():
    answer = estimate_bounds(exact_history([10, 10], [[-2, 0], [0, 1]], 1, 4), "quantile")
    assert finding(answer, "rising_demand").items == ("2",)


def test_prices_never_observed_are_named():
    answer = estimate_bounds(exact_history([10, 10], SLOPES, 1, [3, 6]), p_max=6)
    assert finding(answer, "extrapolated").items == ("1",)


def test_an_untried_combination_of_tried_prices_is_flagged():
    history, _ = generate(8, 300, 0.0, market="underpriced")
    assert finding(estimate_bounds(history, "quantile", 0.99), "unfamiliar_prices")
    assert not finding(estimate_bounds(history, "quantile", 0.6), "unfamiliar_prices")


def test_prices_almost_in_step_and_short_histories_are_flagged():
    history, _ = generate(3, 12, 0.1)
    history.prices[:, 2] = np.round(1.5 * history.prices[:, 0], 2)
    answer = estimate_bounds(history, "quantile")
    assert finding(answer, "collinear_prices").items == ("1", "3")
    assert finding(answer, "few_periods").figures["total"] == 12


@pytest.mark.slow
def test_an_unproved_optimum_is_called_local(monkeypatch):
    monkeypatch.setattr(model, "THOROUGH", 1.0)
    rng = np.random.RandomState(0)
    answer = estimate_bounds(History(rng.uniform(1, 2, (100, 40)), rng.randn(100, 40)), "quantile", 1)
    assert answer.optimality == "local"
    assert finding(answer, "local_optimum")


def test_likely_slips_in_the_data_are_named():
    history = exact_history([10, 10], SLOPES, [1, 2], [6, 2.001], costs=[0, 1])
    history.prices[5, 0] = 430
    answer = estimate_bounds(history, "quantile")
    assert finding(answer, "stray_price").figures.items() >= {"example": "1", "price": 430}.items()
    assert finding(answer, "faint_changes").items == ("2",)
    assert finding(answer, "cost_not_positive").items == ("1",)


def test_sales_written_as_negative_numbers_are_refused():
    with pytest.raises(InputError, match="reverse their sign"):
        estimate_bounds(exact_history([-10], [[1]], 1, 6))
