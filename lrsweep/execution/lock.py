"""The lock that keeps two runs out of one folder."""

import errno
import fcntl
from typing import IO

from lrsweep.errors import InputError
from lrsweep.store.folder import Folder


def lock(folder: Folder) -> IO[str]:
    """Held until the returned file is closed or its process dies, so there is never a stale lock."""
    try:
        folder.steps.mkdir(parents=True, exist_ok=True)
        file = (folder.work / "lock").open("a")
    except OSError as error:
        raise InputError(f"cannot write to {folder.root}: {error.strerror}. Choose another --out") from None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOLCK):  # a file system without locks
            file.close()
            raise InputError(f"{folder.root} is in use by another run: wait for it, or choose another --out") from None
    return file
