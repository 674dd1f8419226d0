"""Writing into a folder that may also hold a user's files, which are never replaced or removed.

A hidden ledger in the folder lists the files that lrsweep wrote, each with a digest of its content. A folder may have
no ledger, as it is from an early release or was copied without its hidden files. Nothing then shows whether its reports
were edited, so they are copied to a folder of their own before they are replaced.
"""

import hashlib
import itertools
import json
import logging
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from lrsweep.errors import InputError

LEDGER = ".lrsweep-files.json"
_COPIES = "earlier-outputs"
_MOST_NAMED = 4
log = logging.getLogger(__name__)


def write_atomically(path: Path, content: bytes) -> None:
    """Write the whole content or none of it, whenever the process is killed."""
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(content)
    draft.replace(path)


def file_digest(path: Path | str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def refusal_to_replace(folder: Path, names: list[str]) -> InputError:
    listing = ", ".join(names[:_MOST_NAMED]) + (" and others" if len(names) > _MOST_NAMED else "")
    return InputError(
        f"{folder} holds {listing}, which lrsweep did not write, or which changed after it did. Nothing was replaced: "
        f"move {'that' if len(names) == 1 else 'those'} away, or write elsewhere if the command has --out"
    )


class OwnFiles:
    """The files that lrsweep wrote in one folder. Their names count from that folder."""

    def __init__(self, folder: Path, written_before_the_ledger: Iterable[str] = ()) -> None:
        """Read the ledger. If there is none to read, adopt the files that the caller says an earlier run wrote."""
        self.folder = folder
        self._adopted: list[str] = []
        try:
            self._digests: dict[str, list[str]] = dict(json.loads((folder / LEDGER).read_bytes()))
        except (OSError, ValueError, TypeError):
            self._adopted = [name for name in written_before_the_ledger if (folder / name).is_file()]
            self._digests = {name: [file_digest(folder / name)] for name in self._adopted}

    def foreign(self, names: Iterable[str]) -> list[str]:
        """List those of the names that something of the user's already has."""
        return [name for name in names if self._is_taken(name) and not self._is_ours(name)]

    def refuse_foreign(self, names: Iterable[str]) -> None:
        if taken := self.foreign(names):
            raise refusal_to_replace(self.folder, taken)

    def write(self, contents: Mapping[str, bytes]) -> None:
        """Write each file, unless any of them would replace one of the user's."""
        self.refuse_foreign(contents)
        digests = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
        # The ledger goes first and keeps the old digest too, so that a kill at any moment leaves every file ours.
        for name, digest in digests.items():
            old = [file_digest(self.folder / name)] if self._is_taken(name) else []
            self._digests[name] = [*old, digest]
        self.save_ledger()
        for name, content in contents.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.folder / name, content)

    def remove(self, names: Iterable[str]) -> None:
        """Remove those of the files that are ours, and leave the others."""
        self._copy_the_adopted()
        for name in filter(self._is_ours, names):
            with suppress(FileNotFoundError):
                (self.folder / name).unlink()

    def save_ledger(self) -> None:
        self._copy_the_adopted()
        self.folder.mkdir(parents=True, exist_ok=True)
        write_atomically(self.folder / LEDGER, json.dumps(self._digests, indent=1, sort_keys=True).encode())

    def _copy_the_adopted(self) -> None:
        if not self._adopted:
            return
        candidates = (self.folder / f"{_COPIES}-{number}" for number in itertools.count(1))
        copies = next(path for path in candidates if not path.exists() and not path.is_symlink())
        for name in self._adopted:
            (copies / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(self.folder / name, copies / name)
        self._adopted = []
        log.warning("Note: nothing shows whether the outputs here were edited, so copies of them are in %s", copies)

    def _is_taken(self, name: str) -> bool:
        path = self.folder / name
        return path.exists() or path.is_symlink()

    def _is_ours(self, name: str) -> bool:
        """Tell whether we wrote this file. A power cut can leave one of ours empty, and then nothing is lost."""
        path = self.folder / name
        if name not in self._digests or not path.is_file():
            return False
        return path.stat().st_size == 0 or file_digest(path) in self._digests[name]
