#!/usr/bin/env python3
"""A cup cools towards the room. The state is its start, the room and the log of the rate."""

import math
import sys

MINUTES = [2, 5, 10, 15, 20, 30, 45, 60]

for request in sys.stdin:
    kind, count = request.split()[:2]
    for _ in range(int(count)):
        start, room, log_rate = map(float, sys.stdin.readline().split())
        if kind == "observe":
            print(*(room + (start - room) * math.exp(-math.exp(log_rate) * t) for t in MINUTES))
        else:
            print(start, room, log_rate)
    sys.stdout.flush()
