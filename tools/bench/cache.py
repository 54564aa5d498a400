"""Prepared data, which is made once and kept."""

import shutil
import sys
from collections.abc import Callable
from pathlib import Path


class Cache:
    """A folder whose entries appear complete or not at all."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        (self.folder / "drafts").mkdir(parents=True, exist_ok=True)

    def entry(self, name: str, make: Callable[[Path], object]) -> Path:
        """Return the file or folder of this name, which `make` writes the first time."""
        path = self.folder / name
        if not path.exists():
            print(f"Preparing {name}", file=sys.stderr, flush=True)
            draft = self.draft(name)
            make(draft)
            draft.rename(path)
        return path

    def draft(self, name: str) -> Path:
        """Return a path at which nothing is, for what need not be kept."""
        path = self.folder / "drafts" / name
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)
        return path
