"""Writes a synthetic ocean: FOLDER/ens/memNNN_temp.nc, FOLDER/obs.csv and FOLDER/truth.npy.

It has 40 members of 360 x 160 x 30 points (276 MB), and 50,000 observations at the surface.
"""
import sys
from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import gaussian_filter

LON = np.arange(360) + 0.5
LAT = np.arange(160) - 79.5
DEPTH = np.cumsum(np.linspace(10, 200, 30)) - 5
MEMBERS = 40
OBSERVATIONS = 50_000
ERROR_STD = 0.5


def temperature(random: np.random.Generator) -> NDArray[np.float64]:
    """Two smooth patterns, of which the first fades with depth."""
    modes = gaussian_filter(random.normal(size=(2, LAT.size, LON.size)), (0, 4, 4), mode="wrap")
    modes /= modes.std()
    decay = np.exp(-DEPTH / 800)[:, None, None]
    return np.asarray(2 + decay * (15 + modes[0]) + 0.3 * np.sqrt(decay * (1 - decay)) * modes[1])


def write_member(path: Path, values: NDArray[np.float64]) -> None:
    axes = {"lon": (LON, "degrees_east"), "lat": (LAT, "degrees_north"), "depth": (DEPTH, "m")}
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, (points, units) in axes.items():
            file.createDimension(name, points.size)
            file.createVariable(name, "f8", (name,))[:] = points
            file[name].units = units
        file["depth"].positive = "down"
        file.createVariable("temp", "f4", ("depth", "lat", "lon"))[:] = values


def main(folder: Path) -> None:
    random = np.random.default_rng(1)
    (folder / "ens").mkdir(parents=True, exist_ok=True)
    for member in range(1, MEMBERS + 1):
        write_member(folder / f"ens/mem{member:03d}_temp.nc", temperature(random))

    truth = temperature(random)
    np.save(folder / "truth.npy", truth)
    lon = random.uniform(LON[1], LON[-2], OBSERVATIONS)
    lat = np.degrees(np.arcsin(random.uniform(-0.95, 0.95, OBSERVATIONS)))
    values = RegularGridInterpolator((LAT, LON), truth[0])((lat, lon))
    values += ERROR_STD * random.normal(size=OBSERVATIONS)
    columns = np.broadcast_arrays(lon, lat, DEPTH[0], values, ERROR_STD)
    np.savetxt(folder / "obs.csv", np.transpose(columns), fmt="%.5f", delimiter=",",
               header="lon,lat,depth,value,std", comments="")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
