"""Files that may not be shipped: fetched once, checked, and then read from a cache."""

import http.client
import os
import time
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from volcourse.files import write_atomically

SILENCE_SECONDS = 20.0
TOTAL_SECONDS = 120.0
MAX_BYTES = 20_000_000


class DownloadError(OSError):
    """A data set is not in the cache and could not be fetched."""


class Remote(NamedTuple):
    """A file's name in the cache, its address, and a reader that refuses any other content."""

    name: str
    address: str
    read: Callable[[bytes], pd.DataFrame]

    @property
    def path(self) -> Path:
        """Where the file is kept, whether or not it is there yet."""
        folder = os.environ.get("VOLCOURSE_DOWNLOADS") or "~/.cache/volcourse"
        return Path(folder).expanduser().absolute() / self.name


def obtain(remotes: list[Remote]) -> list[pd.DataFrame]:
    """The table in each file. Only those that the cache lacks are fetched."""
    for remote in remotes:
        if remote.path.is_file():
            continue
        try:
            content = _fetch(remote)
            remote.read(content)  # a log-in page or half a file must never enter the cache
            write_atomically(remote.path, content)
        except (OSError, http.client.HTTPException, ValueError) as error:
            wanted = [f"  {r.name} from {r.address}" for r in remotes if not r.path.is_file()]
            raise DownloadError(
                f"Could not download {remote.name}: {error}. Try again when online, or save\n"
                + "\n".join(wanted)
                + f"\nin the folder {remote.path.parent} (VOLCOURSE_DOWNLOADS names another)."
            ) from None
    return [_read_cached(remote) for remote in remotes]


def _read_cached(remote: Remote) -> pd.DataFrame:
    try:
        return remote.read(remote.path.read_bytes())
    except ValueError as error:
        # Someone put it there, so it is not ours to replace.
        raise ValueError(
            f"{remote.path} is not the published file: {error}. "
            f"Move it away, and it will be fetched again from {remote.address}"
        ) from None


def _fetch(remote: Remote) -> bytes:
    from tqdm import tqdm

    request = urllib.request.Request(remote.address, headers={"User-Agent": "volcourse"})
    deadline = time.monotonic() + TOTAL_SECONDS
    content = bytearray()
    with urllib.request.urlopen(request, timeout=SILENCE_SECONDS) as response:
        size = int(response.headers.get("Content-Length", 0))
        with tqdm(desc=remote.name, total=size or None, unit="B", unit_scale=True) as bar:
            while piece := response.read1(65_536):
                content += piece
                bar.update(len(piece))
                if len(content) > MAX_BYTES:
                    raise ValueError(f"the answer is longer than {MAX_BYTES:,} bytes")
                if time.monotonic() > deadline:
                    raise TimeoutError(f"timed out after {TOTAL_SECONDS:g} seconds")
    if len(content) < size:
        raise ValueError(f"the connection closed after {len(content):,} of {size:,} bytes")
    return bytes(content)
