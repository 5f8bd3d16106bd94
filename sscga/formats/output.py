"""Writing files so that a failure leaves the old file whole, and never over an input."""

import gzip
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from sscga.core.errors import InputError
from sscga.formats.text import FilePath


def ensure_writable(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse, before any work is done, a file that cannot be written or that is an input.

    An input that is a folder of tables, or its instance.yaml, stands for all of its files.
    """
    with _writing(path):
        if Path(path).is_dir():
            raise InputError("is a folder; expected the name of a file", file=path)
        _protect_inputs(Path(path), inputs)
        if Path(path).is_file() and not os.access(path, os.W_OK):
            raise InputError("cannot be written: it is read-only", file=path)
        if not _is_device(path):
            probe = _beside(path)
            probe.touch()
            probe.unlink()


@contextmanager
def atomic(path: FilePath) -> Iterator[Path]:
    """A temporary path with the same suffix, which replaces ``path`` if the block succeeds."""
    with _writing(path):
        if _is_device(path):
            yield Path(path)
            return
        target, temporary = Path(os.path.realpath(path)), _beside(path)
        try:
            yield temporary
            if target.is_file():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink()


@contextmanager
def text_output(path: FilePath) -> Iterator[IO[str]]:
    """An atomic UTF-8 stream, gzipped if the name ends in .gz."""
    packed = Path(path).suffix.lower() == ".gz"
    with (
        atomic(path) as temporary,
        gzip.open(temporary, "wt", compresslevel=4, encoding="utf-8", newline="")
        if packed
        else temporary.open("w", encoding="utf-8", newline="") as stream,
    ):
        yield stream


def write_text(path: FilePath, text: str) -> None:
    with text_output(path) as stream:
        stream.write(text)


def make_folder(path: FilePath) -> None:
    with _writing(path):
        Path(path).mkdir(parents=True, exist_ok=True)


def _protect_inputs(path: Path, inputs: Iterable[FilePath]) -> None:
    # Imported here because finding an instance's tables takes the modules that write with this one.
    from sscga.formats.tables.sources import clash_with_instance

    for given in inputs:
        if clash := clash_with_instance(path, Path(given)):
            raise InputError(f"{clash}; choose another name for the output", file=path)


def _is_device(path: FilePath) -> bool:
    """Whether this is something like /dev/null, which must be written to and not replaced."""
    return Path(path).is_char_device() or Path(path).is_fifo()


def _beside(path: FilePath) -> Path:
    target = Path(os.path.realpath(path))
    return target.parent / f".{os.urandom(6).hex()}.partial{Path(path).suffix}"


@contextmanager
def _writing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError("cannot be written: its folder does not exist", file=path) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", file=path) from None
    except UnicodeEncodeError as error:
        broken = error.object[error.start : error.end]
        raise InputError(f"cannot be written: {broken!r} is not a character", file=path) from None
