"""Giving a file the permissions of the one that it will replace."""

import ctypes
import errno
import os
import stat
import sys
from pathlib import Path
from typing import Any

LINUX_ACCESS_LIST = "system.posix_acl_access"
WINDOWS_ACCESS_LIST = 4  # DACL_SECURITY_INFORMATION
MACOS_ACCESS_LIST = 1  # COPYFILE_ACL


def _copy_owners(model: os.stat_result, path: Path) -> None:
    """Only root can give a file away, and others can give it only to a group of their own."""
    own = path.stat()
    if own.st_gid != model.st_gid:
        try:
            os.chown(path, -1, model.st_gid)
        except OSError:
            if bool(model.st_mode & stat.S_IRGRP) != bool(model.st_mode & stat.S_IROTH):  # other people could read it
                raise OSError(errno.EINVAL, "its group would be lost, as you are not a member of it") from None
    if own.st_uid != model.st_uid and os.geteuid() == 0:
        os.chown(path, model.st_uid, -1)


def _linux_access_list(path: Path) -> bytes | None:
    try:
        return os.getxattr(path, LINUX_ACCESS_LIST)
    except OSError as error:
        if error.errno in (errno.ENODATA, errno.ENOTSUP):
            return None
        raise


def _copy_linux_access_list(model: Path, path: Path) -> None:
    if entries := _linux_access_list(model):
        os.setxattr(path, LINUX_ACCESS_LIST, entries)
    elif _linux_access_list(path):  # inherited from the folder
        os.removexattr(path, LINUX_ACCESS_LIST)


def _copy_macos_access_list(model: Path, path: Path) -> None:
    system = ctypes.CDLL(None, use_errno=True)
    failed = system.copyfile(bytes(model), bytes(path), None, MACOS_ACCESS_LIST)
    if failed and (code := ctypes.get_errno()) != errno.ENOTSUP:
        raise OSError(code, os.strerror(code))


def _windows_access_list(security: Any, path: Path) -> bytes | None:
    """None on a disk that has none, such as a memory stick."""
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
        raise OSError(errno.EINVAL, "its access list would be lost, as you may not set one here")


def copy_permissions(model: Path, path: Path) -> None:
    if sys.platform == "win32":
        _copy_windows_access_list(model, path)
        return
    wanted = model.stat()
    _copy_owners(wanted, path)
    if sys.platform == "linux":
        _copy_linux_access_list(model, path)
    if sys.platform == "darwin":
        _copy_macos_access_list(model, path)
    if path.stat().st_mode != wanted.st_mode:  # a disk with one mode for all files refuses even the same one
        path.chmod(stat.S_IMODE(wanted.st_mode))
