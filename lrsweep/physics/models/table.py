"""The table of approximate models. It names their code without loading it."""

from typing import NamedTuple


class Model(NamedTuple):
    """Its file has `strength(roughness, waves)`, and `limits(roughness, waves)` for its customary range."""

    title: str
    is_bistatic: bool = True
    has_sound: bool = True


MODELS = {
    "perturbation": Model("first-order perturbation"),
    "kirchhoff": Model("Kirchhoff"),
    "small_slope": Model("first-order small slope"),
    "iem": Model("IEM", is_bistatic=False, has_sound=False),
}
