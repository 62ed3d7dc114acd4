"""Microseconds per LETKF cycle with a NumPy Lorenz-96, beside its steps and the built-in cycle."""

import time

import numpy as np
from numpy.typing import NDArray

import dasim

States = NDArray[np.float64]
MEMBERS = 20
DT = 0.05


def tendency(x: States) -> States:
    slope: States = (np.roll(x, -1, -1) - np.roll(x, 2, -1)) * np.roll(x, 1, -1) - x + 8
    return slope


def lorenz96(x: States, _time: float, steps: int) -> States:
    for _ in range(steps):
        k1 = tendency(x)
        k2 = tendency(x + DT / 2 * k1)
        k3 = tendency(x + DT / 2 * k2)
        x = x + DT / 6 * (k1 + 2 * k2 + 2 * k3 + tendency(x + DT * k3))
    return x


def steps_alone(size: int, cycles: int) -> float:
    members = np.random.default_rng(1).normal(size=(MEMBERS, size))
    truth = members[:1]
    start = time.process_time()
    for _ in range(cycles):
        members, truth = lorenz96(members, 0, 1), lorenz96(truth, 0, 1)
    return time.process_time() - start


def whole_run(size: int, cycles: int, in_numpy: bool) -> float:
    model: dict[str, object] = {"size": size, "dt": DT}
    model.update({"geometry": "ring", "spin_up": 5} if in_numpy else {"name": "lorenz96"})
    start = time.process_time()
    dasim.run({"model": model,
               "observations": {"variance": 1.0}, "run": {"cycles": cycles},
               "method": [{"name": "letkf", "members": MEMBERS, "localization": 7.28,
                           "inflation": 1.02}]},
              model=lorenz96 if in_numpy else None, threads=1)
    return time.process_time() - start


if __name__ == "__main__":
    print("variables  steps  built-in  with NumPy  ratio to the sum")
    for n, count in ((40, 5000), (1000, 600)):
        turns = [(steps_alone(n, count), whole_run(n, count, False), whole_run(n, count, True))
                 for _ in range(3)]
        alone, built_in, both = 1e6 * np.min(turns, axis=0) / count
        print(f"{n:9} {alone:6.0f} {built_in:9.0f} {both:11.0f} {both / (alone + built_in):17.2f}")
