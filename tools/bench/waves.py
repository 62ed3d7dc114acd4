"""Writes FOLDER/ensemble.nc, with 20 members of LON x LAT x 20 points, and FOLDER/obs.csv.

Usage: waves.py FOLDER LON LAT

The members and the truth are draws of one smooth field, of which one point in 100 is observed.
"""
import sys
from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray

WAVES = 200
MEMBERS = 20
LEVELS = 20
ERROR_STD = 0.5


def draw(random: np.random.Generator, axes: dict[str, NDArray[np.float64]]) -> NDArray[np.float64]:
    """A sum of random waves of variance 1, which decorrelates over some 1000 km and 4 levels."""
    def waves(axis: NDArray[np.float64], numbers: NDArray[np.float64]) -> NDArray[np.float64]:
        phases = np.outer(axis, numbers) + random.uniform(0, 2 * np.pi, WAVES)
        return np.asarray(np.sqrt(2) * np.cos(phases))

    up = waves(axes["level"], random.normal(0, 0.25, WAVES))
    north = waves(np.radians(axes["lat"]), random.normal(0, 6, WAVES))
    east = waves(np.radians(axes["lon"]), random.normal(0, 6, WAVES).round())
    return np.asarray(280 + (up[:, None] * north) @ east.T / np.sqrt(WAVES))


def main(folder: Path, lons: int, lats: int) -> None:
    random = np.random.default_rng(1)
    axes = {"level": np.arange(1.0, LEVELS + 1), "lat": (np.arange(lats) + 0.5) * 180 / lats - 90,
            "lon": np.arange(lons) * 360 / lons}
    folder.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(folder / "ensemble.nc", "w") as file:
        file.createDimension("member", MEMBERS)
        for (name, points), units in zip(axes.items(), ["1", "degrees_north", "degrees_east"]):
            file.createDimension(name, points.size)
            file.createVariable(name, "f8", (name,))[:] = points
            file[name].units = units
        file["level"].axis = "Z"
        file.createVariable("T", "f4", ("member", *axes)).units = "K"
        for member in range(MEMBERS):
            file["T"][member] = draw(random, axes)

    truth = draw(random, axes)
    chosen = random.choice(truth.size, truth.size // 100, replace=False)
    k, j, i = np.unravel_index(chosen, truth.shape)
    columns = np.broadcast_arrays(axes["lon"][i], axes["lat"][j], axes["level"][k],
                                  random.normal(truth[k, j, i], ERROR_STD), ERROR_STD)
    np.savetxt(folder / "obs.csv", np.transpose(columns), fmt="%.17g", delimiter=",",
               header="lon,lat,level,value,std", comments="")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
