"""Lorenz-96 as a program that dasim sends states to."""
import sys


def step(x: list[float], dt: float, forcing: float) -> list[float]:
    slopes = [[0.0] * len(x)]
    for lead in (0, dt / 2, dt / 2, dt):
        y = [a + lead * k for a, k in zip(x, slopes[-1])]
        slopes.append([(y[i + 1 - len(y)] - y[i - 2]) * y[i - 1] - y[i] + forcing
                       for i in range(len(y))])
    return [a + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4) for a, _, k1, k2, k3, k4 in zip(x, *slopes)]


for request in sys.stdin:
    _, count, steps, time, dt, *pairs = request.split()
    parameters = dict(pair.split("=") for pair in pairs)
    for _line in range(int(count)):
        state = [float(word) for word in sys.stdin.readline().split()]
        for _step in range(int(steps)):
            state = step(state, float(dt), float(parameters["forcing"]))
        print(*state, flush=True)
