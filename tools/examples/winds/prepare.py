#!/usr/bin/python3
"""Cuts the files of this example out of the US Navy's monthly winds, 1982 to 1992.

The winds are those of Debian's package ferret-datasets, from NOAA's Pacific Marine Environmental
Laboratory. Every second point is kept. The observations are sampled from these same fields.
"""
from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray

SOURCE = "/usr/share/ferret-vis/data/monthly_navy_winds.cdf"
TRAINING_MONTHS = 108  # 1982 to 1990.
STATIONS = 300
ERROR_STD = 0.5


def write_ensemble(path: str, members: NDArray[np.float64], lon: NDArray[np.float64],
                   lat: NDArray[np.float64], month: int) -> None:
    with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("member", len(members))
        for name, points, units in (("lat", lat, "degrees_north"), ("lon", lon, "degrees_east")):
            file.createDimension(name, points.size)
            file.createVariable(name, "f8", (name,))[:] = points
            file[name].units = units
        file.createVariable("time", "f8")[...] = 30 * month + 15
        file["time"].setncatts({"units": "days since 1982-01-01", "calendar": "360_day"})
        for field, name in enumerate("UV"):
            file.createVariable(name, "f4", ("member", "lat", "lon"))[:] = members[:, field]
            file[name].setncatts({"units": "m/s", "coordinates": "time"})


def write_observations(month: int, truth: NDArray[np.float64], lon: NDArray[np.float64],
                       lat: NDArray[np.float64]) -> None:
    """Both components at random points, of which the second half is withheld."""
    random = np.random.default_rng(month)
    name = f"{1982 + month // 12}-{month % 12 + 1:02d}"
    rows = ["time,variable,lon,lat,value,std,use"]
    for number, point in enumerate(random.choice(truth[0].size, 2 * STATIONS, replace=False)):
        j, i = divmod(int(point), lon.size)
        for field, variable in enumerate("UV"):
            value = random.normal(truth[field, j, i], ERROR_STD)
            rows.append(f"{name}-16,{variable},{lon[i]},{lat[j]},{value:.3f},{ERROR_STD},"
                        f"{'true' if number < STATIONS else 'false'}")
    Path(f"observations/{name}.csv").write_text("\n".join(rows) + "\n")


def main() -> None:
    if not Path(SOURCE).exists():
        raise SystemExit(f"{SOURCE} is missing; install the package ferret-datasets")
    with netCDF4.Dataset(SOURCE) as file:
        lon, lat = np.asarray(file["FNOCX"][::2]), np.asarray(file["FNOCY"][::2])
        winds = np.stack([np.asarray(file[name][:, ::2, ::2], float) for name in ("UWND", "VWND")],
                         axis=1)

    # For one analysis of December 1992: every fifth month of the first ten years.
    write_ensemble("archive.nc", winds[:120:5], lon, lat, 131)

    # The model and the first members, for December 1990, know only the training years.
    training = winds[:TRAINING_MONTHS].reshape(-1, 12, *winds.shape[1:])
    seasons = training.mean(axis=0)
    anomalies = (training - seasons).reshape(TRAINING_MONTHS, -1)
    memory = np.sum(anomalies[1:] * anomalies[:-1]) / np.sum(anomalies[:-1] ** 2)
    np.savez("statistics.npz", seasons=seasons.reshape(12, -1), memory=memory,
             shocks=anomalies[1:] - memory * anomalies[:-1])
    first = seasons[11] + anomalies[:90:3].reshape(-1, *winds.shape[1:])
    write_ensemble("members.nc", first, lon, lat, TRAINING_MONTHS - 1)

    Path("observations").mkdir(exist_ok=True)
    for month in range(TRAINING_MONTHS, len(winds)):
        write_observations(month, winds[month], lon, lat)


if __name__ == "__main__":
    main()
