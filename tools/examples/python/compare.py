import numpy as np
import dasim


def lorenz96(x: np.ndarray, time: float, steps: int, dt: float = 0.05) -> np.ndarray:
    def f(x: np.ndarray) -> np.ndarray:  # Each row is a state.
        return (np.roll(x, -1, 1) - np.roll(x, 2, 1)) * np.roll(x, 1, 1) - x + 8
    for _ in range(steps):
        early: np.ndarray = x + dt / 3 * f(x + dt / 4 * f(x))
        x = x + dt * f(x + dt / 2 * f(early))
    return x


tuned = {"members": [8, 16], "inflation": {"tune": [1.0, 1.3]}}
results = dasim.run({
    "model": {"size": 40, "dt": 0.05, "geometry": "ring", "spin_up": 20},
    "observations": {"stride": 2, "variance": 1.0},
    "run": {"cycles": 300, "burn_in": 50, "repeats": 4},
    "tuning": {"repeats": 1, "refinements": 1},
    "method": [{"name": "letkf", "localization": 4, **tuned},
               {"name": "enkf", "localization": 4, **tuned}],
    "figure": [{"name": "error", "x": "members", "y": "rmse_analysis"}],
}, model=lorenz96, out="comparison")
print(results)
print(results.figures)
