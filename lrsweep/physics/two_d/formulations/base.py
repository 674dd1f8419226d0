"""What a formulation states. The traces on the surface are ψ and u = (∂z - h′∂x)ψ."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from lrsweep.arrays import Block, Reals
from lrsweep.physics.settings import Settings
from lrsweep.physics.two_d.beam import Beam
from lrsweep.physics.two_d.kernel import Kernel
from lrsweep.physics.two_d.nodes import Nodes


@dataclass(frozen=True)
class Formulation(ABC):
    nodes: Nodes
    settings: Settings
    unknown: ClassVar[tuple[str, str]]  # its meaning and units

    @abstractmethod
    def kernel(self) -> Kernel: ...

    @abstractmethod
    def data(self, beam: Beam) -> Block: ...

    @abstractmethod
    def traces(self, field: Block) -> tuple[Block | None, Block | None]:
        """ψ and u, which give the far field. None stands for zero."""

    @staticmethod
    @abstractmethod
    def bragg_coupling(incident: Reals, scattered: Reals) -> Reals:
        """The amplitude factor of first-order perturbation theory, for grazing angles in radians."""
