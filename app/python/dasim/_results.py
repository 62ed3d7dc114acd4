"""A results folder, as tables, states and figures."""

from __future__ import annotations

import base64
import html
import importlib.util
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._calls import warn

# The columns that count something. The others stay floats, even if all their values are whole.
COUNTS = ("members", "repeat", "repeats", "repeats_diverged", "cycle", "cycles", "index")


class Results(Mapping[str, Any]):
    """The tables of a run by name, such as results["summary"].

    Each is a pandas DataFrame, or a dict of arrays if pandas is not installed.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self._names = [name.removesuffix(".csv") for name in _core.result_files(str(self.folder))
                       if name.endswith(".csv") and "/" not in name]

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(f"{name}; this run has {', '.join(self)}, and [output] asks for more")
        columns = {heading: column_from(heading, cells)
                   for heading, cells in _core.table(str(self.folder), name).items()}
        if importlib.util.find_spec("pandas") is None:
            return columns
        import pandas
        return pandas.DataFrame(columns)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    @property
    def states(self) -> Any:
        """The truth, means and variances of every cycle, as an xarray Dataset."""
        if (self.folder / "states.nc").exists():
            import xarray
            return xarray.load_dataset(self.folder / "states.nc")
        raise ValueError("this run has no states.nc; set output.states to \"netcdf\" or \"both\"")

    @property
    def figures(self) -> list[Path]:
        """The PNG files. If there are none yet, they are drawn now."""
        if not any(self.folder.glob("figures/*.png")):
            warn(_core.draw(str(self.folder)))
        return sorted(self.folder.glob("figures/*.png"))

    def __repr__(self) -> str:
        return _core.overview(str(self.folder))

    def _repr_html_(self) -> str:
        images = (f'<img alt="{html.escape(path.stem)}" style="max-width:100%" '
                  f'src="data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}">'
                  for path in self.figures)
        return f"<pre>{html.escape(repr(self))}</pre>{''.join(images)}"


def column_from(heading: str, cells: _core.Matrix | list[str]) -> Any:
    if isinstance(cells, list):
        flags = {*cells} <= {"true", "false"} and heading != "label"
        return np.array(cells, dtype=object) == "true" if flags else np.array(cells, dtype=object)
    numbers = np.array(cells).reshape(-1)
    return numbers.astype(int) if heading in COUNTS and np.all(numbers % 1 == 0) else numbers


def load(folder: str | os.PathLike[str]) -> Results:
    """Opens the results that `run` or the command has written to a folder."""
    return Results(folder)
