"""How far does ρ depend on the way a surface ends? Neumann, length 128, correlation length 2."""

import numpy as np

import lrsweep

LENGTH, CORRELATION_LENGTH, SURFACES, TAPER = 128, 2, 12, 12


def radius(x: np.ndarray, height: np.ndarray) -> float:
    return abs(lrsweep.eigenvalues(lrsweep.Surface.from_samples(x, height), 1).item())


def variants(surface: lrsweep.Surface) -> list[float]:
    x, height = surface.x, surface.height
    from_end = LENGTH / 2 - np.abs(x)
    taper = np.sin(np.pi / 2 * np.minimum(from_end / TAPER, 1)) ** 2
    shorter = from_end >= 1
    return [radius(x, height), radius(x, height * taper), radius(x[shorter], height[shorter])]


def main() -> None:
    print(f"rms height | median ρ | with the last {TAPER} wavelengths smoothed | with 1 wavelength cut from each end")
    for rms_height in (0.25, 0.5, 1, 1.5):
        surfaces = (lrsweep.Surface.random(LENGTH, rms_height, CORRELATION_LENGTH, 1, n) for n in range(SURFACES))
        whole, *changed = np.array([variants(surface) for surface in surfaces]).T
        changes = ("{:+.0%} ({:+.0%} to {:+.0%})".format(*np.quantile(rho / whole - 1, [0.5, 0, 1])) for rho in changed)
        print(rms_height, f"{np.median(whole):.2f}", *changes, sep=" | ")


if __name__ == "__main__":
    main()
