"""`analyze` and `forecast`."""

from __future__ import annotations

import inspect
import os
import tempfile
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _labelled
from ._calls import interruptibly, warn
from ._functions import Function, add_filter, as_model
from ._values import cell_rows, names_of, pairs_of, rows_of_doubles, text_of, whole_number

Names = Union[str, Sequence[str], None]
# Starting threads can take milliseconds, which is more than the work on so few numbers.
NUMBERS_WORTH_THREADS = 100_000


def analyze(ensemble: ArrayLike | Any, observations: Mapping[str, ArrayLike] | Any,
            method: str | Function, *, predicted: ArrayLike | None = None,
            covariance: ArrayLike | None = None, static: ArrayLike | Any = None,
            diagnostics: str | os.PathLike[str] | None = None, seed: int = 1,
            threads: int | None = None, variables: Names = None, member_dimension: str = "",
            heights: Names = None, mask: Names = None, **keys: Any) -> Any:
    """Returns the ensemble after one analysis, with the numbers of `dasim analyze`.

    ensemble: an array with a row for each member, or an xarray object with a dimension such as
        `member`. In an array, variable i lies at position i; period=N joins the ends.
    observations: a mapping or DataFrame with the columns of an observation CSV, such as index,
        value and variance; or the names of files.
    method: a name such as "letkf", or a function (ensemble, predicted, observations) -> ensemble.
    predicted: what each member (row) predicts for each observation, for an operator of your own.
    covariance: the full covariance of the observation errors.
    static: for "enoi", the static members beside its one state.
    diagnostics: a CSV file to write, with a row for each observation.
    seed: of any random numbers, which also depend on the input.
    threads: by default all, or one for a function or a small array. They change no result.
    variables, member_dimension, heights, mask: for an xarray object, as the command's flags.
    keys: the method's, which `dasim.describe(method)` prints, and those below.
    """
    listed = observations if isinstance(observations, (list, tuple)) else [observations]
    in_files = bool(listed) and all(isinstance(one, (str, os.PathLike)) for one in listed)
    given = {
        **shared(method, {**keys, "covariance": covariance}, seed, threads),
        **reading(variables, member_dimension, heights, mask),
        "observation_files": names_of(listed) if in_files else [],
        "observation_rows": [] if in_files else cell_rows(observations),
        "predicted": None if predicted is None else rows_of_doubles(predicted, "'predicted'"),
        "diagnostics": names_of(diagnostics)}

    def work(call: _core.Call) -> Outcome:
        name = add_filter(call, method) if callable(method) else str(method)
        return call.analyze({**given, "name": name})

    return transformed(ensemble, static, given, work)


def forecast(ensemble: ArrayLike | Any, model: str | Function, steps: int, *, time: Any = None,
             seed: int = 1, threads: int | None = None, variables: Names = None,
             member_dimension: str = "", heights: Names = None, mask: Names = None,
             **keys: Any) -> Any:
    """Returns the ensemble after some model steps, with the numbers of `dasim forecast`.

    ensemble: an array with a row for each member, one state, or an xarray object.
    model: a name such as "lorenz96", or a function (states, time, steps) -> states.
    time: to start from, as a number or a date. By default an xarray object's own, or else 0.
    keys: the model's, which `dasim.describe(model)` prints. The rest are as for `analyze`.
    """
    given = {**shared(model, keys, seed, threads),
             **reading(variables, member_dimension, heights, mask),
             "steps": whole_number(steps, "steps", 0), "time": text_of(time)}
    if _labelled.is_labelled(ensemble) and _labelled.has_dates_without_unit(ensemble):
        warn(["assumed that the model counts time in days; to choose, set the time coordinate's "
              "encoding['units'], as in 'hours since 2024-01-01'"])

    def work(call: _core.Call) -> Outcome:
        name = call.add_model(as_model(call, model)) if callable(model) else str(model)
        return call.forecast({**given, "name": name})

    return transformed(ensemble, None, given, work)


Outcome = tuple[_core.Matrix, list[str], list[str]]


def shared(name: str | Function, keys: Mapping[str, Any], seed: int,
           threads: int | None) -> dict[str, Any]:
    usual = 1 if callable(name) else None
    return {"keys": pairs_of(keys), "seed": whole_number(seed, "seed", 0),
            "threads": usual if threads is None else whole_number(threads, "threads", 1)}


def reading(variables: Names, member_dimension: str, heights: Names, mask: Names) -> dict[str, Any]:
    return {"variables": names_of(variables), "member_dimension": member_dimension,
            "heights": names_of(heights), "mask": names_of(mask)}


def transformed(ensemble: Any, static: Any, given: dict[str, Any],
                work: Callable[[_core.Call], Outcome]) -> Any:
    """Puts the members into `given`, does the work, and returns them in the form they came in."""
    if _labelled.is_labelled(ensemble):
        with tempfile.TemporaryDirectory(prefix="dasim-") as name:
            folder = Path(name)
            for key, value in (("ensemble", ensemble), ("static", static)):
                given[key] = [] if value is None else [str(folder / key)]
                if value is not None:
                    _labelled.write(value, folder / key)
            given["out"] = str(folder / "new.nc")
            try:
                _, notes, warnings = interruptibly(work)
            except ValueError as error:
                error.args = tuple(without_folder(part, name) for part in error.args)
                raise
            notes, warnings = ([without_folder(text, name) for text in texts]
                               for texts in (notes, warnings))
            new = _labelled.read_like(ensemble, folder / "new.nc")
    else:
        given["ensemble"] = rows_of_doubles(ensemble, "the ensemble")
        given["static"] = [] if static is None else rows_of_doubles(static, "'static'")
        if given["ensemble"].size * given.get("steps", 1) < NUMBERS_WORTH_THREADS:
            given["threads"] = given["threads"] or 1
        members, notes, warnings = interruptibly(work)
        new = np.array(members).reshape(np.shape(ensemble))
        if isinstance(ensemble, np.ma.MaskedArray):
            new = np.ma.masked_invalid(new)  # type: ignore[no-untyped-call]
    warn([f"assumed: {note}" for note in notes] + warnings, depth=4)
    return new


def without_folder(text: Any, folder: str) -> Any:
    return text.replace(folder + os.sep, "") if isinstance(text, str) else text


def declare(function: Function, keys: list[str]) -> None:
    """Shows the declared options as keywords, for help() and for completion."""
    *own, rest = inspect.signature(function).parameters.values()
    taken = {parameter.name for parameter in own}
    further = [inspect.Parameter(key, rest.KEYWORD_ONLY, default=None)
               for key in keys if key not in taken]
    setattr(function, "__signature__", inspect.Signature([*own, *further, rest]))


declare(analyze, _core.analysis_keys())
declare(forecast, _core.forecast_keys())
analyze.__doc__ = f"{analyze.__doc__}\n{textwrap.indent(_core.describe('analyze'), '    ')}"
