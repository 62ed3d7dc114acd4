"""Data assimilation: ensemble filters on arrays, and tuned comparisons on your own model.

`analyze` and `forecast` take an ensemble with a row for each member, and return a new one.
`run` runs a recipe, and `load` opens stored results. `describe` lists methods, models and keys.
"""

from __future__ import annotations

from pathlib import Path

from . import _core
from ._calls import DasimWarning
from ._ensembles import analyze, forecast
from ._functions import Observations
from ._recipes import run
from ._results import Results, load

__all__ = ["DasimWarning", "Observations", "Results", "analyze", "describe", "forecast", "load",
           "run"]
__version__ = _core.version()

_core.use_data_folder(str(Path(__file__).resolve().parent))


def describe(name: str | None = None) -> None:
    """Prints the keys of a method, model or recipe section. Without a name, lists what there is."""
    print(_core.inventory() if name is None else _core.describe(name))
