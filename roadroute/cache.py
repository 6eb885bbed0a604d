"""The per-user cache: checksummed arrays, written atomically and never unpickled."""

import contextlib
import functools
import hashlib
import io
import json
import os
import re
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import platformdirs
from numpy.typing import NDArray

from roadroute.errors import InputError
from roadroute.files import write_atomically
from roadroute.progress import Listener, Progress, silent
from roadroute.settings.services import ServiceSettings

FORMAT = 1
_ENTRY = re.compile(r"roadroute-v\d+-[0-9a-f]{32}\.npz")
_LABEL = "cache_label"

Arrays = Mapping[str, NDArray[Any]]
T = TypeVar("T")


class Cache:
    """Entries by key. One that is missing, damaged or out of date reads as None.

    An entry with a ``stamp`` is derived from something else, and holds while that thing's stamp is the same.
    An entry without one was downloaded, and holds for ``cache_days``, or for ever when offline.
    """

    def __init__(self, settings: ServiceSettings, listener: Listener = silent) -> None:
        folder = settings.cache_dir or os.environ.get("ROADROUTE_CACHE_DIR")
        self.folder = Path(folder or platformdirs.user_cache_dir("roadroute")).expanduser()
        self._max_age_s = float("inf") if settings.offline else settings.cache_days * 86400
        self._listener = listener

    def read(self, key: str, unpack: Callable[[dict[str, Any]], T], stamp: str | None = "") -> T | None:
        """The entry, as ``unpack`` makes it from its arrays. A ``stamp`` of None takes any."""
        if not stamp and self.stamp(key) is None:
            return None
        try:
            with self._path(key).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                own_key, _, own_stamp = stored[_LABEL].item().rpartition("\n")
                if own_key != key or stamp not in (None, own_stamp):
                    return None
                return unpack({name: stored[name] for name in stored.files if name != _LABEL})
        except Exception:  # damage shows as any of a dozen errors from zipfile, zlib, numpy or unpack
            return None

    def write(self, key: str, arrays: Arrays, stamp: str = "") -> None:
        """Store an entry. A cache that cannot be written costs time, but never the plan."""
        content = io.BytesIO()
        np.savez(content, allow_pickle=False, **arrays, **{_LABEL: np.array(f"{key}\n{stamp}")})
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # it holds customers' addresses
            write_atomically(self._path(key), content.getvalue())
        except OSError as error:
            self._listener(Progress(f"Cannot write the cache {self.folder}: {error.strerror}", notice=True))

    def stamp(self, key: str) -> str | None:
        """A stamp for what is derived from a download, or None if that must be fetched anew."""
        with contextlib.suppress(OSError):
            status = self._path(key).stat()
            if max(time.time() - status.st_mtime, 0) < self._max_age_s:
                return str(status.st_mtime_ns)
        return None

    def keys(self) -> list[str]:
        """The keys of all entries, of any age. It opens each file, so it is for a last resort."""
        found = []
        for path in self.folder.glob(f"roadroute-v{FORMAT}-*.npz"):
            with contextlib.suppress(Exception):  # damage, as in `read`
                found.append(_key_of(path))
        return found

    def clear(self) -> int:
        """Remove the entries of every format, and nothing else. Returns how many there were."""
        try:
            entries = [path for path in self.folder.glob("*.npz") if _ENTRY.fullmatch(path.name)]
            for path in entries:
                path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot clear the cache {self.folder}: {error.strerror}.") from error
        return len(entries)

    def _path(self, key: str) -> Path:
        digest = hashlib.sha256(key.encode(errors="backslashreplace")).hexdigest()
        return self.folder / f"roadroute-v{FORMAT}-{digest[:32]}.npz"


@functools.cache  # a file is named by its key
def _key_of(path: Path) -> str:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return str(stored[_LABEL].item()).rpartition("\n")[0]


def pack_json(value: object) -> Arrays:
    """Plain data as a cache entry."""
    return {"json": np.frombuffer(json.dumps(value, separators=(",", ":")).encode(), np.uint8)}


def unpack_json(arrays: Arrays) -> Any:
    """The inverse of `pack_json`."""
    return json.loads(arrays["json"].tobytes())
