"""From the settings that a user asks for to those of a sweep. Only here is their own code loaded."""

from collections.abc import Mapping
from typing import Any

from pbexp.bounds.models import require_model
from pbexp.common.errors import InputError
from pbexp.common.plugins import Plugin, name_or_plugin
from pbexp.experiment.run import BASELINES
from pbexp.experiment.settings import LEVELS, Settings, checked_levels, listed


def settings_with_code(values: Mapping[str, Any]) -> Settings:
    """Any method, the market and the model may be `FILE.py:NAME` or an object."""
    asked = listed("method", values.get("method", Settings.method))
    once = [each for place, each in enumerate(asked) if each not in asked[:place]]
    methods = [name_or_plugin("method", each) for each in once]
    market, model = (name_or_plugin(role, values.get(role, getattr(Settings, role))) for role in ("market", "model"))
    require_model(model)

    own_methods = [each for each in methods if isinstance(each, Plugin)]
    _require_distinct(own_methods)
    levels = checked_levels(values.get("levels", {}), [each.label for each in own_methods])
    levels |= {each.label: _own_levels(each) for each in own_methods if each.label not in levels}

    plugins = tuple(each for each in (*methods, market, model) if isinstance(each, Plugin))
    names = {"method": tuple(map(_name, methods)), "market": _name(market), "model": _name(model)}
    code = {f"{each.role} {each.name}": each.checksum() for each in plugins}
    loaded: dict[str, Any] = {**values, **names, "levels": levels, "code": code, "plugins": plugins}
    return Settings(**loaded)


def _name(given: str | Plugin) -> str:
    return given if isinstance(given, str) else given.name


def _require_distinct(methods: list[Plugin]) -> None:
    """The result files know a method by its label alone."""
    taken = {*LEVELS, *BASELINES}
    for method in methods:
        if method.label in taken:
            raise InputError(str(method.fault("has the name of another method. Rename it, or set its __name__.")))
        taken.add(method.label)


def _own_levels(method: Plugin) -> tuple[float, ...]:
    function, name = method.load(), method.label
    remedy = f"Set {name}.levels = (0.1, 0.2) after it, or give levels.{name} in a config."
    if not callable(function):
        raise InputError(str(method.fault("is no function. Define it as f(history, level, p_min, p_max, rng).")))
    if not hasattr(function, "levels"):
        raise InputError(str(method.fault(f"has no levels to try. {remedy}")))
    try:
        return checked_levels({name: function.levels}, [name])[name]
    except InputError:
        raise InputError(str(method.fault(f"has levels that are not a list of numbers. {remedy}"))) from None
