#!/usr/bin/python3
"""A statistical model of monthly winds, which exchanges its states with dasim as bytes.

Each month keeps a share of the last one's departure from the seasons, and gains a random
mixture of the shocks of the training years.
"""
import sys
import zlib

import numpy as np

statistics = np.load("statistics.npz")
seasons, memory, shocks = statistics["seasons"], statistics["memory"], statistics["shocks"]

while request := sys.stdin.buffer.readline().split():
    count, steps, time = int(request[1]), int(request[2]), float(request[3])
    states = np.frombuffer(sys.stdin.buffer.read(8 * count * seasons.shape[1])).reshape(count, -1)
    first = int(time // 30)
    for state in states:
        for month in range(first, first + steps):
            # Seeded by the state, so that the same request always gets the same answer.
            random = np.random.default_rng(zlib.crc32(state.tobytes()))
            shock = random.normal(size=len(shocks)) @ shocks / np.sqrt(len(shocks))
            state = seasons[(month + 1) % 12] + memory * (state - seasons[month % 12]) + shock
        sys.stdout.buffer.write(state.tobytes())
    sys.stdout.buffer.flush()
