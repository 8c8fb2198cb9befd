"""The `slotwise` command."""

import os

# slotwise fills the cores with threads of its own, and its matrices are small. OpenBLAS's threads, which spin while they
# wait, would only slow those down. It reads this when NumPy is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
