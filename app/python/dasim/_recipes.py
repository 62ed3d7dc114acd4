"""`run`."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from typing import Any

from . import _core
from ._calls import interruptibly, warn
from ._functions import Function, add_filter, as_model, as_operator
from ._results import Results
from ._values import Pairs, pairs_of, whole_number

Section = Mapping[str, Any]


def run(recipe: str | os.PathLike[str] | Section, *, out: str | os.PathLike[str] | None = None,
        model: Function | None = None, set: Section | Sequence[str] | None = None,
        quick: bool = False, observe: Function | None = None, methods: Sequence[Section] = (),
        threads: int | None = None, resume: bool = False, retune: bool = False) -> Results:
    """Runs a recipe as `dasim run` does, and returns its results.

    recipe: a TOML file, a shipped name such as "lorenz96/benchmark", or a dict with the same
        sections. `dasim.describe(section)` prints a section's keys.
    out: the folder for the results. Without it, they last as long as the returned object.
    model: a function (states, time, steps) -> states, with a row for each state. [model] then
        needs no name, and takes the keys of "command", such as size, dt and geometry.
    set: changes to the recipe, as {"run.cycles": 100} or ["run.cycles=100"].
    observe: a function (states) -> what would be observed of each, for any model.
    methods: further [[method]] sections. Here and in a dict, a method's name may be a function
        (ensemble, predicted, observations) -> ensemble.
    threads: by default all processors, or one if you give a function. They change no result.
    quick, resume, retune: as the command's flags.
    """
    written = recipe if isinstance(recipe, Mapping) else {}
    sections = sections_of("", written) + [("method", method) for method in methods]
    own_code = model is not None or observe is not None or any(
        callable(section.get("name")) for _, section in sections)
    if resume and own_code:
        warn(["assumed that your functions are as they were when the run began"])
    given = {
        "recipe": "" if isinstance(recipe, Mapping) else os.fspath(recipe),
        "keys": pairs_of(set) if isinstance(set, Mapping) else [],
        "assignments": [] if isinstance(set, Mapping) else [set] if isinstance(set, str)
        else list(set or []),
        "threads": whole_number(threads, "threads", 1) if threads is not None
        else 1 if own_code else None,
        "quick": bool(quick), "resume": bool(resume), "retune": bool(retune),
        "draw": out is not None}
    folder = tempfile.mkdtemp(prefix="dasim-") if out is None else os.path.abspath(out)

    def work(call: _core.Call) -> list[str]:
        return call.run({
            **given, "out": folder, "sections": native_sections(call, sections),
            "model": None if model is None else as_model(call, model),
            "observe": None if observe is None else as_operator(call, observe)})

    try:
        warn(interruptibly(work))
        results = Results(folder)
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if out is None:
        weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    return results


def sections_of(name: str, section: Section) -> list[tuple[str, Section]]:
    """The section, followed by those within it, as TOML would list them."""
    own: dict[str, Any] = {}
    inner: list[tuple[str, Section]] = []
    for key, value in section.items():
        parts = [value] if isinstance(value, Mapping) and not name else value
        if isinstance(parts, (list, tuple)) and parts and all(isinstance(part, Mapping)
                                                              for part in parts):
            for part in parts:
                inner += sections_of(f"{name}.{key}" if name else key, part)
        else:
            own[key] = value
    return ([(name, own)] if name or own else []) + inner


def native_sections(call: _core.Call,
                    sections: list[tuple[str, Section]]) -> list[tuple[str, Pairs]]:
    names: dict[int, str] = {}
    native = []
    for heading, section in sections:
        function = section.get("name")
        if heading == "method" and callable(function):
            if id(function) not in names:
                names[id(function)] = add_filter(call, function)
            section = {**section, "name": names[id(function)]}
        native.append((heading, pairs_of(section)))
    return native
