import inspect

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import dasim

pytestmark = pytest.mark.filterwarnings("ignore::dasim.DasimWarning")

PRIOR = np.random.default_rng(1).normal(size=(8, 12))
SEEN = {"index": [1, 4, 9], "value": [0.3, -1.1, 2 / 3], "variance": [0.5, 1.0, 0.1]}


def kalman_mean(members, h, values, r):
    mean, p = members.mean(0), np.cov(members.T)
    return mean + p @ h.T @ np.linalg.solve(h @ p @ h.T + r, values - h @ mean)


def on_globe(dtype=float):
    values = np.random.default_rng(2).normal(size=(6, 5, 12)).astype(dtype)
    values[:, 0, 0] = np.nan
    return xr.DataArray(values, name="sst", dims=["member", "lat", "lon"], attrs={"units": "K"},
                        coords={"lat": np.linspace(-40, 40, 5), "lon": np.arange(0.0, 360, 30),
                                "time": np.datetime64("2024-02-01T06", "ns")})


@pytest.mark.parametrize("method, keys", [("letkf", {"localization": 3, "period": 12}),
                                          ("enkf", {"inflation": 1.1}), ("eakf", {"rotate": True})])
def test_an_analysis_has_the_commands_bits(command, method, keys):
    np.savetxt("prior.csv", PRIOR, delimiter=",")
    pd.DataFrame(SEEN).to_csv("seen.csv", index=False)
    flags = "".join(f" --set {key}={str(value).lower()}" for key, value in keys.items())
    command(f"analyze --ensemble prior.csv --observations seen.csv --method {method} --seed 5 "
            f"--out new.csv{flags}")
    for seen in (SEEN, pd.DataFrame(SEEN), pd.DataFrame(SEEN).set_index("index"), "seen.csv"):
        assert np.array_equal(dasim.analyze(PRIOR, seen, method, seed=5, **keys),
                              np.loadtxt("new.csv", delimiter=","))


def test_a_forecast_has_the_commands_bits(command):
    np.savetxt("now.csv", PRIOR, delimiter=",")
    command("forecast --ensemble now.csv --model lorenz96 --steps 7 --set noise_variance=0.1 "
            "--time 2.5 --out new.csv")
    assert np.array_equal(dasim.forecast(PRIOR, "lorenz96", 7, noise_variance=0.1, time=2.5),
                          np.loadtxt("new.csv", delimiter=","))


@pytest.mark.parametrize("form", [
    np.asfortranarray, np.ndarray.tolist, lambda a: a.astype(">f4"), lambda a: a.astype(np.int8),
    lambda a: np.repeat(a[::-1], 2, axis=1)[::-1, ::2], lambda a: a.astype(np.longdouble)])
def test_any_layout_and_real_type_is_taken_and_left_unchanged(form):
    whole = np.round(5 * PRIOR)
    given = form(whole.copy())
    assert np.array_equal(dasim.analyze(given, SEEN, "etkf"), dasim.analyze(whole, SEEN, "etkf"))
    assert np.array_equal(given, whole)


def test_predictions_and_a_full_covariance_give_the_kalman_mean():
    h = np.random.default_rng(3).normal(size=(2, 12))
    r = np.array([[1.0, 0.6], [0.6, 2.0]])
    new = dasim.analyze(PRIOR, {"value": [1, 2]}, "etkf", predicted=PRIOR @ h.T, covariance=r)
    assert new.mean(0) == pytest.approx(kalman_mean(PRIOR, h, [1, 2], r), abs=1e-12)


def test_masked_and_missing_values_are_left_out():
    gaps = np.zeros(PRIOR.shape, bool)
    gaps[:, 0] = True
    seen = {"index": [1, 2, 3], "value": np.ma.array([1.0, 9.0, np.nan], mask=[0, 1, 0]), "std": 2}
    new = dasim.analyze(np.ma.array(PRIOR, mask=gaps), seen, "etkf")
    assert np.array_equal(new.mask, gaps)
    assert new.data.mean(0)[1:] == pytest.approx(kalman_mean(PRIOR, np.eye(12)[[1]], 1, 4)[1:])


def test_no_row_is_taken_for_a_spreadsheets_totals():
    seen = {"index": [0, 1, 2, 3], "value": [1, 1, 1, 3], "variance": [1, 1, 1, 3]}
    assert dasim.analyze(PRIOR, seen, "etkf").mean(0) == pytest.approx(
        kalman_mean(PRIOR, np.eye(12)[:4], seen["value"], np.diag(seen["variance"])))


def test_one_state_is_analyzed_with_static_members():
    new = dasim.analyze(PRIOR.mean(0), SEEN, "enoi", static=PRIOR)
    assert new == pytest.approx(
        kalman_mean(PRIOR, np.eye(12)[SEEN["index"]], SEEN["value"], np.diag(SEEN["variance"])))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_xarray_brings_its_coordinates_and_comes_back(command, dtype):
    prior = on_globe(dtype)
    seen = pd.DataFrame({"lon": [-10, 100, 50], "lat": [5, -12, 0], "value": [1.0, 2.0, 30.0],
                         "std": 0.5, "time": pd.to_datetime(["2024-02-01 05:00"] * 2 + ["2023"])})
    prior.to_netcdf("prior.nc")
    seen.to_csv("seen.csv", index=False)
    command("analyze --ensemble prior.nc --observations seen.csv --method letkf "
            "--set localization=2000 --set window=6h --out new.nc")
    expected = prior.copy(data=xr.load_dataset("new.nc").sst.values)
    keys = {"localization": 2000, "window": np.timedelta64(6, "h")}
    with pytest.warns(dasim.DasimWarning, match="1 outside the window"):
        xr.testing.assert_identical(dasim.analyze(prior, seen, "letkf", **keys), expected)
    xr.testing.assert_identical(dasim.analyze(prior.to_dataset(), seen, "letkf", **keys),
                                expected.to_dataset())
    turned = prior.transpose("lon", "member", "lat").rename(None)
    xr.testing.assert_allclose(dasim.analyze(turned, seen, "letkf", **keys),
                               expected.transpose("lon", "member", "lat"))
    xr.testing.assert_identical(prior, on_globe(dtype))


def test_a_function_forecasts_an_xarray_object_and_its_time_moves():
    prior = on_globe()
    prior.time.encoding["units"] = "hours since 2024-02-01"
    new = dasim.forecast(prior, lambda x, time, steps, gain: gain * x + time + steps, 3, dt=2,
                         parameters={"gain": 2})
    assert new.time.values == np.datetime64("2024-02-01T12")
    np.testing.assert_array_equal(new.values, 2 * prior.values + 6 + 3)


@pytest.mark.parametrize("change, words", [
    ({"method": "letfk"}, "did you mean 'letkf'"), ({"inflaton": 1.1}, "did you mean 'inflation'"),
    ({"ensemble": PRIOR + 0j}, "real numbers"), ({"ensemble": PRIOR[None]}, "a row for each"),
    ({"ensemble": PRIOR[:1]}, "at least 2 members"), ({"ensemble": PRIOR[:, :0]}, "no members"),
    ({"ensemble": np.where(PRIOR > 1, np.inf, PRIOR)}, "not finite"),
    ({"observations": {**SEEN, "variance": [1, -1, 1]}}, "observations:2: 'variance' must be"),
    ({"observations": {**SEEN, "value": [1, 2]}}, "one length"), ({"observations": {}}, "'value'"),
    ({"observations": np.ones(3)}, "a mapping or a DataFrame"), ({"seed": -1}, "whole number"),
    ({"predicted": np.ones((3, 8))}, "is 3 by 8"), ({"inflation": object()}, "only numbers")])
def test_bad_input_raises_value_error(change, words):
    with pytest.raises(ValueError, match=words):
        dasim.analyze(**{"ensemble": PRIOR, "observations": SEEN, "method": "etkf", **change})


def test_help_shows_the_declared_options(capsys):
    assert {"localization", "rtps", "window"} <= set(inspect.signature(dasim.analyze).parameters)
    assert "forcing" in inspect.signature(dasim.forecast).parameters
    dasim.describe("letkf")
    assert "vertical_localization" in capsys.readouterr().out
