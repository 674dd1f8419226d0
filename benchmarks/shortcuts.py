"""Each piece of specialised code against the plain way of doing its job. It is kept only while it clearly wins."""

import json
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import numpy as np
from scipy import fft as scipy_fft

from benchmarks.measure import best_times, finish, target
from lrsweep import Surface
from lrsweep.physics.settings import Settings
from lrsweep.physics.three_d.fast import fft, lanes
from lrsweep.physics.two_d.assembly import assemble
from lrsweep.physics.two_d.problem import Problem2D
from lrsweep.support.compiled import compiled

ROWS = 200
FOUR_CASES = {"realizations": 1, "boundary": "tm", "surface": {"rms_height": [0.2, 0.5], "correlation_length": [1, 2]}}


def sole_layer() -> None:
    system = Problem2D(Surface.random(128, 0.5, 1.5), Settings()).system
    for form, is_compressed, least in (("dense", False, 1.5), ("compressed", True, 1)):
        kernels = {"sole": system.kernel, "general": system.layers}
        sides = {name: lambda make=make, c=is_compressed: assemble(make(), c, 1e-10) for name, make in kernels.items()}
        times = best_times(sides, 10)
        target(
            f"one layer, {form}: times faster than the general kernel", times["general"] / times["sole"], least=least
        )


@compiled()
def there_and_back(cells: np.ndarray, length: int, passes: np.ndarray, roots: np.ndarray) -> None:
    for start in range(0, len(cells), length):
        fft.forward(cells, start, passes, roots)
        fft.backward(cells, start, passes, roots)


def own_fft(length: int) -> None:
    """SciPy gets the layout that suits it best, in place."""
    width, transform = lanes.lane_count(np.float32), fft.transform_of(length, np.float32)
    cells, rows = np.zeros((ROWS * length, 2, width), np.float32), np.zeros((ROWS * width, length), np.complex64)
    sides = {
        "own": lambda: there_and_back(cells, length, transform.passes, transform.roots),
        "scipy": lambda: scipy_fft.ifft(scipy_fft.fft(rows, overwrite_x=True), overwrite_x=True),
    }
    times = best_times(sides, 20)
    target(f"the FFT of {length} points: times faster than SciPy's", times["scipy"] / times["own"], least=1.5)


def assistant() -> None:
    """So few cases are computed without workers, and a second core then serves only to draw."""
    with tempfile.TemporaryDirectory() as scratch:
        config, folders = Path(scratch, "four.yaml"), (Path(scratch, str(n)) for n in count())
        config.write_text(json.dumps(FOUR_CASES))

        def run(cores: int) -> None:
            arguments = ["run", config, "--out", next(folders), "--cores", str(cores)]
            subprocess.run([sys.executable, "-m", "lrsweep", *arguments], check=True, capture_output=True)

        times = best_times({"alone": lambda: run(1), "assisted": lambda: run(2)}, 3)
    target(
        "a small sweep: times faster with a second process that draws", times["alone"] / times["assisted"], least=1.1
    )


def main() -> None:
    sole_layer()
    for length in (128, 512):
        own_fft(length)
    assistant()
    finish()


if __name__ == "__main__":
    main()
