"""Output files, which are written whole or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from surebound.errors import UsageError

StrPath = str | os.PathLike[str]


def write_whole(path: StrPath, content: bytes | str) -> None:
    """Replace a file in one step, so that no reader and no crash finds half of it."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    with _writing(path):
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
            return
        with _draft(path) as (draft, target):
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def require_writable(path: StrPath) -> None:
    """Raise now what `write_whole` would raise after a long analysis."""
    with _writing(path):
        if not _is_stream(path):
            with _draft(path):
                pass


def make_folder(path: StrPath) -> None:
    with _writing(path):
        if os.path.isfile(path):
            raise OSError("it is a file, not a folder")
        Path(path).mkdir(parents=True, exist_ok=True)


def _is_stream(path: StrPath) -> bool:
    """Pipes and devices are written to, never replaced."""
    if os.fspath(path).startswith(("/dev/std", "/dev/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def _draft(path: StrPath) -> Iterator[tuple[Path, Path]]:
    """A new empty file beside the one that `path` leads to, and that one."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.exists():
        raise OSError("its folder does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    draft = target.with_name(f".surebound-{os.urandom(6).hex()}.part")
    try:
        draft.touch(exist_ok=False)
        yield draft, target
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _writing(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        raise UsageError(f"cannot write {os.fspath(path)}: {reason}") from error
