"""Writes the tables of this folder with statsmodels' Kalman filter and smoother."""
import numpy as np
import pandas as pd
from statsmodels.datasets import nile
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother


def write_case(name, times, observed, transition, design, noise, error):
    size = len(transition)
    model = KalmanSmoother(observed.shape[1], size, tolerance=0, transition=transition,
                           design=design, selection=np.eye(size), state_cov=noise, obs_cov=error)
    model.bind(np.ascontiguousarray(observed))
    model.initialize_known(np.zeros(size), 1e6 * np.eye(size) if size == 1 else np.eye(size))
    result = model.smooth()
    pd.DataFrame(observed, pd.Index(times, name="time")).add_prefix("y").to_csv(f"{name}.csv")
    expected = {"time": np.repeat(times, size)}
    for stage, mean, covariance in [
        ("forecast", result.predicted_state[:, :-1], result.predicted_state_cov[:, :, :-1]),
        ("analysis", result.filtered_state, result.filtered_state_cov),
        ("smoothed", result.smoothed_state, result.smoothed_state_cov),
    ]:
        expected[f"{stage}_mean"] = mean.T.ravel()
        expected[f"{stage}_variance"] = np.diagonal(covariance).ravel()
    pd.DataFrame(expected).to_csv(f"{name}_states.csv", index=False, float_format="%.13g")
    print(name, "log-likelihood", result.llf_obs.sum())


flow = nile.load_pandas().data
years = flow.year.to_numpy(int)
volume = flow[["volume"]].to_numpy(copy=True)
local_level = np.eye(1), np.eye(1), np.array([[1469.1]]), np.array([[15099.0]])
write_case("nile", years, volume, *local_level)
volume[20:40] = volume[60:80] = np.nan
write_case("nile_gaps", years, volume, *local_level)

series = np.random.default_rng(1).normal(0, 2, (30, 3)).round(2)
series[2:12, 0] = series[8:16, 1] = series[10:22, 2] = np.nan
write_case("coupled", np.arange(1, 31), series,
           np.array([[0.9, 0.3, 0], [-0.3, 0.8, 0.1], [0, 0.2, 0.7]]),
           np.array([[1, 0, 0], [0.5, 1, 0], [0, -1, 2.0]]),
           np.array([[1, 0.4, 0], [0.4, 0.5, 0], [0, 0, 0.2]]),
           np.array([[1, 0.3, 0.1], [0.3, 2, 0], [0.1, 0, 0.5]]))
