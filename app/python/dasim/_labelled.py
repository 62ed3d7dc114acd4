"""An xarray object goes through a temporary netCDF file, and so is read as the command reads it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

UNNAMED = "state"
# The rest of an encoding, such as packing, would round the values.
MEANINGFUL_ENCODING = ("units", "calendar", "coordinates", "bounds", "grid_mapping")


def is_labelled(ensemble: Any) -> bool:
    return hasattr(ensemble, "to_netcdf") and hasattr(ensemble, "coords")


def as_dataset(ensemble: Any) -> Any:
    if hasattr(ensemble, "data_vars"):
        return ensemble
    real = ensemble.astype(float) if ensemble.dtype.kind in "biu" else ensemble
    return real.to_dataset(name=str(ensemble.name or UNNAMED))


def holds_dates(variable: Any) -> bool:
    return bool(variable.dtype.kind == "M" or (
        variable.dtype.kind == "O" and variable.size
        and hasattr(variable.values.flat[0], "calendar")))


def has_dates_without_unit(ensemble: Any) -> bool:
    return any(holds_dates(variable) and "units" not in variable.encoding
               for variable in as_dataset(ensemble).variables.values())


def write(ensemble: Any, path: Path) -> None:
    dataset = as_dataset(ensemble).copy()
    for variable in dataset.variables.values():
        variable.encoding = {key: value for key, value in variable.encoding.items()
                             if key in MEANINGFUL_ENCODING}
        if holds_dates(variable):
            variable.encoding["dtype"] = "float64"
    dataset.to_netcdf(path)


def read_like(ensemble: Any, path: Path) -> Any:
    """The ensemble with the file's values, its time, and what else the analysis has added."""
    import xarray

    old = as_dataset(ensemble)
    new = old.copy(deep=True)
    dated = any(map(holds_dates, old.variables.values()))
    stored = xarray.load_dataset(path, decode_times=dated, decode_timedelta=False)
    for name, variable in stored.variables.items():
        if name not in old.variables:
            new[name] = variable
        elif old[name].dtype.kind == "f" or holds_dates(old[name]) or variable.size == 1:
            if old[name].dtype.kind == "m" or np.array_equal(old[name].values, variable.values):
                continue
            new[name] = (old[name].dims, variable.values, old[name].attrs)
            new[name].encoding = dict(old[name].encoding)
    if hasattr(ensemble, "data_vars"):
        return new
    return new[str(ensemble.name or UNNAMED)].rename(ensemble.name)
