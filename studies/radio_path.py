"""Writes hills.csv: a made-up terrain, surveyed every 50 m, for `lrsweep propagate`."""

import numpy as np

from lrsweep import Surface


def made_up_terrain(length: float) -> Surface:
    x, hills = np.arange(0, length + 1, 50), Surface.random(length, 9, 450, seed=3)
    return Surface.from_samples(x, np.round(40 + hills.evaluate(x - length / 2), 1))


if __name__ == "__main__":
    terrain = made_up_terrain(4000)
    rows = np.column_stack([terrain.x, terrain.height])
    np.savetxt("hills.csv", rows, "%g", ",", header="distance (m),elevation (m)", comments="")
