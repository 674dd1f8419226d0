"""From a kernel to a split operator, dense or compressed."""

from functools import partial

import numpy as np

from lrsweep.operators.compression import Source, compress
from lrsweep.operators.dense import DenseOperator
from lrsweep.operators.protocol import SplitOperator
from lrsweep.physics.two_d.kernel import Kernel, entries, fill_matrix


def kernel_source(kernel: Kernel) -> Source:
    along = np.exp(1j * kernel.x)  # a wave at grazing incidence, whose errors add up in phase
    return Source(
        entries=partial(entries, kernel),
        diagonal=kernel.diagonal,
        features=np.stack([kernel.x, kernel.z, kernel.row_slope]),
        probes=np.stack([along, along.conj()]),
        noise=1e-13 + 1e-17 * float(np.ptp(kernel.x)),  # the phase kr is rounded
        samples=20,
    )


def assemble(kernel: Kernel, compressed: bool, accuracy: float, lean: bool = False) -> SplitOperator:
    return compress(kernel_source(kernel), accuracy, lean) if compressed else DenseOperator(fill_matrix(kernel))
