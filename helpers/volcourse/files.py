"""Ways to write a file that cannot lose what was there."""

import itertools
import os
from pathlib import Path


def write_atomically(path: Path, content: bytes) -> None:
    """Leave either the old file or the whole new one, even if the disk fills or power fails."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        _write(draft, content, "wb")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def back_up(path: Path) -> Path:
    """Copy `name.ext` to the first free `name.backup-N.ext`, where its links still work."""
    content = path.read_bytes()
    names = (path.with_stem(f"{path.stem}.backup-{n}") for n in itertools.count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    _write(backup, content, "xb")
    return backup


def _write(path: Path, content: bytes, mode: str) -> None:
    with path.open(mode) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
