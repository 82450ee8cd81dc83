"""One fit, to look at, to predict with and to advise from."""

import inspect
import pickle
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp import InputError, PbexpWarning, fit, recommend
from pbexp.api.given import READING
from pbexp.cli.options import ChangeOptions, ModelOptions
from pbexp.demand.shop import FittedModel
from pbexp.demand.shop.averaging import ModelAverage
from tests.found import finding

pytestmark = pytest.mark.filterwarnings("error::pbexp.PbexpWarning")
FITTING = set(inspect.signature(fit).parameters) - {"sales", "options"}
MARKUP = "<img src=x>\x1b"


@pytest.fixture(scope="module")
def model(north):
    return fit(north, cost="cost", lasting="100%")


@pytest.fixture(scope="module")
def advice(north):
    return recommend(north, cost="cost", lasting="100%", max_change="5%")


@pytest.mark.slow
def test_advice_from_a_model_is_that_from_its_sales_and_takes_no_second_fit(model, advice, monkeypatch):
    assert recommend(model, max_change="5%").to_frame().equals(advice.to_frame())
    for fitter in (FittedModel, ModelAverage):  # the first advice made the held-out folds
        monkeypatch.setattr(fitter, "of", lambda *_, **__: pytest.fail("fitted again"))
    other = recommend(model, max_change="1%", cost={"tea": 1, "jam": 2}, limits={"jam": {"cost": 3}}, lasting="50%")
    frame = other.to_frame().set_index("item")
    assert frame["cost"].to_dict() == {"tea": 1, "jam": 3} and frame["change"].abs().max() < 0.0101
    assert list(other.answer.elasticities) == pytest.approx(advice.answer.elasticities / 2, rel=0.01)


def test_a_model_answers_as_its_advice_does(model, advice):
    pd.testing.assert_frame_equal(model.elasticities, advice.elasticities)
    for method in ("predict", "predict_total"):
        pd.testing.assert_frame_equal(*(getattr(each, method)({"tea": "+5%"}) for each in (model, advice)))
    assert list(model.predict()["price"]) == list(advice.current_prices)
    assert set(model.findings) <= set(advice.findings)
    assert pickle.loads(pickle.dumps(model)).elasticities.equals(model.elasticities)


def test_the_summary_holds_the_estimates(model, advice):
    summary = model.summary()
    items, forms = summary.tables["items"], summary.tables["forms"]
    assert (items["lower"] < -3).all() and (items["upper"] > -3).all()
    assert list(items["lower"]) == list(advice.elasticity_lower)
    assert forms["weight"].sum() == pytest.approx(1) and model.converged
    for text in (str(summary), summary._repr_html_()):
        assert all(part in text for part in ("2 items, 60 weeks", "AR(1)", f"{items['elasticity']['tea']:.3f}"))


def test_a_fit_that_did_not_converge_says_so(model):
    stuck = replace(model, _fitted=replace(model._fitted))
    forms = {name: form._replace(converged=False) for name, form in model._fitted.estimates.forms.items()}
    vars(stuck._fitted)["estimates"] = replace(model._fitted.estimates, forms=forms)
    assert "Converged:    yes" in str(model.summary()) and "Converged:    NO" in str(stuck.summary())
    assert "NOT converged" in repr(stuck)


@pytest.mark.slow
def test_names_stay_text_and_what_is_left_out_is_announced_once(north):
    spoilt = north.replace({"tea": MARKUP}).assign(price=north["price"].mask(north.index == 9, -1))
    with pytest.warns(PbexpWarning, match="price '-1") as caught:
        model = fit(spoilt, model="power")
    assert [each.filename for each in caught] == [__file__]
    assert "<img" not in model._repr_html_() and "\x1b" not in str(model.summary())
    assert finding(recommend(model), "faulty_cells")


@pytest.mark.slow
def test_a_model_of_zones_gives_a_price_list_for_each(shops):
    model = fit(shops.assign(area=shops["shop"]), zone="area", model="power", cost={"tea": 3, "jam": 4.5})
    advice = recommend(model, current=pd.DataFrame({"area": ["south"], "item": "tea", "price": [4.1]}))
    assert (advice.by, list(advice), advice["north"].answer.objective) == ("area", ["north", "south"], "profit")
    assert [np.isin(4.1, each.current_prices) for each in advice.values()] == [False, True]


@pytest.mark.parametrize("name", [*sorted(FITTING - {"lasting"}), "cost", "by", "store"])
def test_options_that_would_take_another_fit_are_refused(model, name):
    with pytest.raises(InputError, match=f"^{name}= would take another fit"):
        recommend(model, **{name: "item"})


def test_every_option_that_shapes_the_fit_is_one_of_fit():
    flags = {each.name for group in (ModelOptions, ChangeOptions) for each in fields(group)}
    assert flags - FITTING - set(READING) == {"current"}


def test_what_needs_sales_or_one_group_says_so(model, north):
    for function in (fit, pbexp.estimate_bounds):
        with pytest.raises(InputError, match="the sales"):
            function(model)
    with pytest.raises(InputError, match="makes one model"):
        fit(north, by="item")
    with pytest.raises(TypeError, match="takes no 'max_change'"):
        fit(north, max_change="5%")
