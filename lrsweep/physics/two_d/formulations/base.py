"""What a formulation states. The traces on the surface are ψ and u = (∂z - h′∂x)ψ."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from lrsweep.arrays import Block, Complexes, Reals
from lrsweep.labels import TOTAL_FIELD
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.beam import Incident
from lrsweep.physics.two_d.kernel import Kernel
from lrsweep.physics.two_d.layers.entries import Layers
from lrsweep.physics.two_d.layers.system import Piece, Side, System
from lrsweep.physics.two_d.radiation import Lit


@dataclass(frozen=True)
class Formulation(ABC):
    nodes: Any  # Nodes, or with the high-order rule CurveNodes too
    settings: Settings
    window: Reals | float = 1.0  # fades the ends out
    is_one_of_several: bool = False
    unknown: ClassVar[tuple[str, str]] = TOTAL_FIELD  # the meaning and units of a node's first unknown

    @staticmethod
    @abstractmethod
    def sides(settings: Settings, speed: Reals) -> list[Side]:
        """The equations. `speed` is √(1 + h′²), by which u exceeds the normal derivative."""

    @staticmethod
    @abstractmethod
    def bragg_coupling(settings: Settings, incident: Reals, scattered: Reals) -> Reals | Complexes:
        """The amplitude factor of first-order perturbation theory, for grazing angles in radians."""

    @staticmethod
    def reflection(settings: Settings, grazing: Reals) -> Any:
        """The modulus of a plane's reflection coefficient."""
        return 1

    @cached_property
    def piece(self) -> Piece:
        strand = self.nodes.strand
        return Piece(
            strand,
            self.sides(self.settings, abs(strand.velocity)),
            self.settings.wavenumber,
            self.window,
            self.is_one_of_several,
        )

    @property
    def weights(self) -> Reals | float:
        """Of the nodes in an integral, over the step."""
        return self.piece.weights

    def kernel(self) -> Kernel | Layers:
        return System([self.piece]).layers()

    def data(self, incident: Incident) -> Block:
        x, z = self.nodes.x, self.nodes.height
        return self.piece.data(incident.field(x, z), incident.normal_derivative(x, z, *self.nodes.normal))

    def traces(self, field: Block) -> tuple[Block | None, Block | None]:
        """ψ and u, which give the far field. None stands for zero."""
        return self.piece.traces(field)

    def lit(self, field: Block) -> Lit:
        return Lit(self.nodes, *self.traces(field), self.weights, self.window)

    @property
    def unknown_trace(self) -> int:
        return 0 if self.unknown == TOTAL_FIELD else 1


class PerfectReflector(Formulation):
    """Unless the high order is asked for, it has a quicker kernel of its own, with a real wavenumber and one layer."""

    @abstractmethod
    def plain_kernel(self) -> Kernel: ...

    @abstractmethod
    def plain_data(self, incident: Incident) -> Block: ...

    @property
    def weights(self) -> Reals | float:
        return super().weights if self.settings.high_order else self.window

    def kernel(self) -> Kernel | Layers:
        return super().kernel() if self.settings.high_order else self._windowed_kernel()

    def _windowed_kernel(self) -> Kernel:
        kernel = self.plain_kernel()
        return kernel._replace(window=kernel.window * self.window)

    def data(self, incident: Incident) -> Block:
        return super().data(incident) if self.settings.high_order else self.plain_data(incident)

    def traces(self, field: Block) -> tuple[Block | None, Block | None]:
        if self.settings.high_order:
            return super().traces(field)
        return (None, field) if self.unknown_trace else (field, None)
