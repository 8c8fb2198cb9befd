"""Giving a file the permissions of the one that it will replace."""

import ctypes
import errno
import os
import stat
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

LINUX_ACCESS_LIST = "system.posix_acl_access"
LIST_VERSION, ENTRY = struct.pack("<I", 2), struct.Struct("<HHI")
NAMED_USER, OWN_GROUP = 2, 4  # kinds of entry
WINDOWS_ACCESS_LIST = 4  # DACL_SECURITY_INFORMATION
MACOS_ACCESS_LIST = 1  # COPYFILE_ACL


class _Entry(NamedTuple):
    """One entry of an access control list on Linux."""

    kind: int
    rights: int
    id: int


def _linux_access_list(path: Path) -> list[_Entry]:
    try:
        stored = os.getxattr(path, LINUX_ACCESS_LIST) if sys.platform == "linux" else b""
    except OSError as error:
        if error.errno not in (errno.ENODATA, errno.ENOTSUP):
            raise
        stored = b""
    return list(map(_Entry._make, ENTRY.iter_unpack(stored[len(LIST_VERSION) :])))


def _group_decides_who_reads(model: Path) -> bool:
    mode = model.stat().st_mode
    rights = next((entry.rights for entry in _linux_access_list(model) if entry.kind == OWN_GROUP), mode >> 3)
    return bool((rights ^ mode) & stat.S_IROTH)


def _copy_owners(model: Path, path: Path) -> None:
    """Give `path` the owner and group of `model`, as far as is allowed.

    Only root can give a file away, and others can give it only to a group of their own.
    """
    wanted, own = model.stat(), path.stat()
    if own.st_gid != wanted.st_gid:
        try:
            os.chown(path, -1, wanted.st_gid)
        except OSError:
            if _group_decides_who_reads(model):
                raise OSError("its group would be lost. Join that group, or give the file one of yours") from None
    if own.st_uid != wanted.st_uid and os.geteuid() == 0:
        with suppress(PermissionError):  # as on a file server that does not trust root
            os.chown(path, wanted.st_uid, -1)


def _copy_linux_access_list(model: Path, path: Path) -> None:
    entries, owner = _linux_access_list(model), model.stat()
    if entries and path.stat().st_uid != owner.st_uid:  # who must not be shut out by ceasing to be the owner
        entries = [entry for entry in entries if (entry.kind, entry.id) != (NAMED_USER, owner.st_uid)]
        entries.append(_Entry(NAMED_USER, owner.st_mode >> 6 & 7, owner.st_uid))
        entries.sort(key=lambda entry: (entry.kind, entry.id))
    if entries:
        os.setxattr(path, LINUX_ACCESS_LIST, LIST_VERSION + b"".join(ENTRY.pack(*entry) for entry in entries))
    elif _linux_access_list(path):  # inherited from the folder
        os.removexattr(path, LINUX_ACCESS_LIST)


def _copy_macos_access_list(model: Path, path: Path) -> None:
    system = ctypes.CDLL(None, use_errno=True)
    failed = system.copyfile(bytes(model), bytes(path), None, MACOS_ACCESS_LIST)
    if failed and (code := ctypes.get_errno()) != errno.ENOTSUP:
        raise OSError(code, os.strerror(code))


def _windows_access_list(security: Any, path: Path) -> bytes | None:
    """A file's access control list on Windows. None on a disk that has none, such as a memory stick."""
    size = ctypes.c_ulong()
    security.GetFileSecurityW(str(path), WINDOWS_ACCESS_LIST, None, 0, ctypes.pointer(size))
    entries = ctypes.create_string_buffer(size.value)
    found = security.GetFileSecurityW(str(path), WINDOWS_ACCESS_LIST, entries, size.value, ctypes.pointer(size))
    return entries.raw if found else None


def _copy_windows_access_list(model: Path, path: Path) -> None:
    security = ctypes.windll.advapi32  # type: ignore[attr-defined]
    entries = _windows_access_list(security, model)
    if entries is None or entries == _windows_access_list(security, path):
        return
    if not security.SetFileSecurityW(str(path), WINDOWS_ACCESS_LIST, entries):
        raise OSError("its access list would be lost. Ask for the right to change permissions in that folder")


def copy_permissions(model: Path, path: Path) -> None:
    """Give `path` the owner, mode and access control list of `model`."""
    if sys.platform == "win32":
        _copy_windows_access_list(model, path)
        return
    wanted = model.stat()
    _copy_owners(model, path)
    if sys.platform == "linux":
        _copy_linux_access_list(model, path)
    if sys.platform == "darwin":
        _copy_macos_access_list(model, path)
    if path.stat().st_mode != wanted.st_mode:  # a disk with one mode for all files refuses even the same one
        path.chmod(stat.S_IMODE(wanted.st_mode))
