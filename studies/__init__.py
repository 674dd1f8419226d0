"""Small experiments behind statements in the manual: python -m studies.<name>."""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[_name] = "1"
