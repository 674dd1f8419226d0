"""How the backscatter of a soil moves with the shortest ripple, and with the side of the map.

Maps with different cut-offs share their longer waves, so those differences are far more precise than the levels.
"""

import sys
import warnings
from pathlib import Path

import lrsweep

SOIL = {"rms_height": 0.042, "correlation_length": 0.42, "material": lrsweep.Material.dielectric(15 + 3.5j)}
TRIALS = [(12, 1 / 2), (12, 1 / 3), (12, 1 / 4), (18, 1 / 2)]

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for number, (side, cutoff) in enumerate(TRIALS):
        sizes = {"length": side, "cutoff_length": cutoff, "precision_db": 0.2, "max_realizations": 8, "cone_angle": 6}
        found = lrsweep.scattering("exponential", 50, out=Path(sys.argv[1], str(number)), **sizes, **SOIL).squeeze()
        levels = zip(found.channel.values, found.backscatter_db.values, found.backscatter_error_db.values, strict=True)
        print(
            f"side {side}, cut-off {cutoff:.2f}:",
            ", ".join("{} {:.2f} ± {:.2f}".format(*row) for row in levels),
            flush=True,
        )
