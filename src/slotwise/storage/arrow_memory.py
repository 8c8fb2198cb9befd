"""The one way in which bytes reach Arrow: as a copy in its own memory.

Arrow's threads may let go of a file or a buffer after the call has returned. If Python owns it, that takes the
interpreter's lock, and asking for the lock while Python shuts down aborts the process.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from slotwise.common.arrays import Array


def arrow_buffer(data: bytes | Array) -> Any:
    """Copy bytes or an array into a buffer that Arrow owns."""
    source = np.frombuffer(data, np.uint8) if isinstance(data, bytes) else np.ascontiguousarray(data).view(np.uint8)
    buffer = pa.allocate_buffer(len(source))
    np.frombuffer(buffer, np.uint8)[:] = source
    return buffer


def arrow_file(data: bytes) -> Any:
    """A file's content, as a file that Arrow can read from its own memory."""
    return pa.BufferReader(arrow_buffer(data))


def arrow_array(kind: Any, length: int, *buffers: bytes | Array) -> Any:
    """Build an Arrow array with no missing values from copies of its raw buffers."""
    return pa.Array.from_buffers(kind, length, [None, *map(arrow_buffer, buffers)])
