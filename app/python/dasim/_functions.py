"""Wraps the user's model, observation operator and filter for the native half."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._values import Array, pairs_of, rows_of_doubles

Function = Callable[..., Any]


class Observations:
    """What a filter is told of the observations of one time."""

    def __init__(self, values: Array, variances: Array, full: Array, places: Array) -> None:
        self.values: Array = values[0]
        self.variances: Array = variances[0]
        #: A row of coordinates for each observation, or None if they have no place.
        self.places: Array | None = places if places.size else None
        self._full = full

    @property
    def covariance(self) -> Array:
        """The errors' covariance matrix R, also if it is diagonal."""
        return self._full if self._full.size else np.diag(self.variances)


def require_running(call: _core.Call) -> None:
    if call.is_stopped():
        raise KeyboardInterrupt


def require_function(function: Any, what: str) -> None:
    if not callable(function):
        raise ValueError(f"{what} must be a function, not {function!r}")


def answer(values: Any, giver: str) -> Array:
    if values is None:
        raise ValueError(f"{giver} returned None; it must return an array")
    return rows_of_doubles(values, f"the answer of {giver}")


def as_model(call: _core.Call, model: Function) -> Function:
    def advance(states: _core.Matrix, time: float, steps: int, own: dict[str, float]) -> Array:
        require_running(call)
        return answer(model(np.asarray(states), time, steps, **own), "the model")

    require_function(model, "the model")
    return advance


def as_operator(call: _core.Call, operator: Function) -> Function:
    def observe(block: _core.Matrix) -> Array:
        require_running(call)
        states = np.asarray(block)
        values = operator(states)
        if np.shape(values) == (len(states),):  # One value for each state.
            values = np.reshape(values, (-1, 1))
        return answer(values, "the observation operator")

    require_function(operator, "the observation operator")
    return observe


def name_of(function: Function) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", "filter")).strip("<>")


def add_filter(call: _core.Call, method: Function) -> str:
    """Returns the name for a recipe. The function's further parameters become the method's keys."""
    further = {parameter.name: parameter.default
               for parameter in list(inspect.signature(method).parameters.values())[3:]
               if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)}
    keys = {key: default for key, default in further.items() if key not in ("rng", "places")}
    for key, default in keys.items():
        if default is inspect.Parameter.empty:
            raise ValueError(f"the filter's parameter '{key}' needs a default, as in {key}=1.0")
    simple = {key: default for key, default in keys.items()
              if isinstance(default, (int, float, str, np.number))}

    def update(members: _core.Matrix, predicted: _core.Matrix, observed: tuple[_core.Matrix, ...],
               places: _core.Matrix, seed: int, own: dict[str, Any]) -> Array:
        require_running(call)
        if "rng" in further:
            own["rng"] = np.random.default_rng(seed)
        if "places" in further:
            own["places"] = np.asarray(places) if np.asarray(places).size else None
        observations = Observations(*map(np.asarray, observed))
        return answer(method(np.asarray(members), np.asarray(predicted), observations, **own),
                      "the filter")

    return call.add_filter(name_of(method), update, pairs_of(simple))
