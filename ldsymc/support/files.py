"""Writing output files so that each is either whole or as it was before, compressed if its name says so."""

import io
import os
import stat
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from ldsymc.errors import Error, InputError, LimitError
from ldsymc.support.resources import DISK_IS_FULL

_COMPRESSED = (".gz", ".xz")
_QUICK_COMPRESSION = 1
"""Higher levels take many times as long as the compile itself, to save little on text like this."""


def uncompressed_suffix(path: Path) -> str:
    return (path.with_suffix("") if path.suffix in _COMPRESSED else path).suffix.lower()


def write_files(writers: Mapping[Path, Callable[[BinaryIO], None]]) -> None:
    """No file is replaced until every writer has succeeded."""
    with ExitStack() as drafts:
        for path, write in writers.items():
            file = drafts.enter_context(_draft(path))
            with _compressing(file, path.suffix) as out:
                write(out)
            file.flush()


@contextmanager
def buffered(stream: BinaryIO) -> Iterator[BinaryIO]:
    """A stream that writes all that it is given, which a raw one (as under `python -u`) need not do."""
    with ExitStack() as own:
        if isinstance(stream, io.FileIO):
            stream = own.enter_context(os.fdopen(stream.fileno(), "wb", closefd=False))
        yield stream
        stream.flush()


def write_error(error: OSError, destination: object) -> Error:
    kind = LimitError if error.errno in DISK_IS_FULL else InputError
    return kind(f"cannot write {destination}: {error.strerror}")


@contextmanager
def _draft(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` on success. A pipe or a device is written directly."""
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as file:
                yield file
            return
        final = Path(os.path.realpath(path))
        draft = final.with_name(f".ldsymc-{os.urandom(6).hex()}")
        try:
            with draft.open("xb") as file:
                if final.exists():
                    draft.chmod(stat.S_IMODE(final.stat().st_mode))
                yield file
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise write_error(error, path) from None


@contextmanager
def _compressing(file: BinaryIO, suffix: str) -> Iterator[BinaryIO]:
    if suffix == ".gz":
        import gzip

        # Without a name and a time in its header, the file is the same from run to run.
        with gzip.GzipFile("", "wb", _QUICK_COMPRESSION, file, mtime=0) as zipped:
            yield cast(BinaryIO, zipped)
    elif suffix == ".xz":
        import lzma

        with lzma.LZMAFile(file, "wb", preset=_QUICK_COMPRESSION) as packed:
            yield cast(BinaryIO, packed)
    else:
        yield file
