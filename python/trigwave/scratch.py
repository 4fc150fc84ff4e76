"""The folder of a result for which the user has named none."""

import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any


class Scratch:
    """A folder that is removed when nothing refers to this object any more."""

    def __init__(self, files: dict[str, bytes] | None = None) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="trigwave-"))
        self.deferred: Callable[[], object] | None = None  # adds what was left out for speed
        self._lock = threading.Lock()
        weakref.finalize(self, _remove, self.path, os.getpid())
        for name, content in (files or {}).items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_bytes(content)

    def complete(self) -> None:
        with self._lock:
            if self.deferred is not None:
                self.deferred()
                self.deferred = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle carries the files, since the folder ends with the process that has made it."""
        self.complete()
        return Scratch, ({str(file.relative_to(self.path)): file.read_bytes()
                          for file in self.path.rglob("*") if file.is_file()},)


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(path, ignore_errors=True)
