"""Reading text as people save it, and writing files atomically."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import os
import stat
import unicodedata
import zlib
from collections.abc import Iterable
from pathlib import Path

from paramip.base import limits
from paramip.errors import InputError, Place

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MATHOPTFORMAT = ".mof.json"
INPUT_ENDINGS = (".yaml", ".yml", ".py", ".ipynb", ".nc", ".dat", ".lp", ".mps", ".mop", ".vlp", _MATHOPTFORMAT)


def read_text(path: Path, limit: int) -> str:
    """The file's text with \\n line ends, whatever its encoding, and unpacked if gzipped."""
    place = Place(str(path))
    return _text(_read_bytes(path, limit, place), place)


def read_utf8(path: Path, limit: int) -> bytes:
    """`read_text` as UTF-8, without the copies that a large ASCII file does not need."""
    place = Place(str(path))
    data = _read_bytes(path, limit, place)
    if not data.isascii() or b"\0" in data:
        return _text(data, place).encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")


def _text(data: bytes, place: Place) -> str:
    text = _decode(data, place).lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise place.error("this is a binary file, not text", "export it as plain UTF-8 text")
    return text


def same_text(name: str) -> str:
    """A form under which names that look alike compare equal: macOS writes ü as two characters."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def suffix(path: Path) -> str:
    """The ending that says the format, in lower case and without `.gz`."""
    name = path.name.lower().removesuffix(".gz")
    return _MATHOPTFORMAT if name.endswith(_MATHOPTFORMAT) else Path(name).suffix


def stem(path: Path) -> str:
    """The file's name without its `suffix` and without `.gz`."""
    name = Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
    return Path(name).stem if suffix(path) == _MATHOPTFORMAT else name


def _read_bytes(path: Path, limit: int, place: Place) -> bytes:
    too_large = f"past the limit of {limit // 2**20} MiB for this kind of file"
    try:
        with path.open("rb") as file:
            stored = os.fstat(file.fileno()).st_size
            if stored > limit:
                raise place.error(f"the file is {too_large}", "make it smaller, or build the model in Python")
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            stream = gzip.GzipFile(fileobj=file) if packed else file
            chunks, size = [], 0
            while chunk := stream.read(max(stored, 2**22)):  # a plain file in one piece, which is not copied
                chunks.append(chunk)
                size += len(chunk)
                if size > limit:
                    raise place.error(f"unpacked, the file is {too_large}", "make it smaller")
                if size > limits.FREELY_UNPACKED_BYTES and stored and size > limits.PACKING * file.tell():
                    cause = (
                        f"the file unpacks to more than {limits.PACKING} times its size, which could fill the memory"
                    )
                    raise place.error(cause, "if it is meant to, unpack it first")
            return b"".join(chunks)
    except MemoryError:
        raise place.error("the file does not fit into the memory", "make it smaller") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise place.error(f"the gzip data is truncated or damaged ({error})", "copy or pack the file again") from None
    except (OSError, ValueError) as error:
        raise place.error(f"cannot read the file: {_reason(error)}", "check the path and its permissions") from None


def _decode(data: bytes, place: Place) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        place = place.at(data.count(b"\n", 0, error.start) + 1)
    if encoding is None:
        with contextlib.suppress(UnicodeDecodeError):
            text = data.decode("cp1252")
            if "\0" not in text:
                place.warn("the file is not UTF-8, so it was read as Windows-1252", "save it as UTF-8")
            return text
    raise place.error(f"the file's encoding is not valid {(encoding or 'utf-8').upper()}", "save it as UTF-8")


def check_writable(path: Path) -> None:
    """Fail now if writing the file later would."""
    if path.is_dir():
        raise Place(str(path)).error("cannot write the file: it is a folder", "give a file name")
    if _is_special(path):
        return
    try:
        probe = _temporary(path.resolve())
        probe.touch()
        probe.unlink()
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None


def check_output(name: str) -> None:
    """Fails if an output path that the user typed cannot be written, or would overwrite a model or its data."""
    path, place = Path(name), Place(name)
    if name.endswith(("/", os.sep)):
        raise place.error("cannot write the file: this names a folder", "give a file name")
    check_writable(path)
    is_input = path.is_file() and suffix(path) in INPUT_ENDINGS
    if path.is_file() and suffix(path) == ".json" and not name.endswith(".result.json"):
        with contextlib.suppress(OSError, EOFError, zlib.error), path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            head = stream.read(2**20).replace(b"\0", b"").lower()
            is_input = b'"paramip-result"' not in head and (b'"parameters"' in head or b'"model"' in head)
    if is_input:
        raise place.error(
            "this would overwrite a model, its data or its baseline", "choose another name for the output"
        )


def write_atomically(path: Path, content: Iterable[str] | bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one whole."""
    # A lone surrogate comes from a file name that is not valid text.
    chunks = [content] if isinstance(content, bytes) else (part.encode(errors="backslashreplace") for part in content)
    target = path.resolve()
    temporary = _temporary(target)
    try:
        if _is_special(path):
            with path.open("wb") as device:
                device.writelines(chunks)
            return
        with temporary.open("wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Place(str(path)).error(f"cannot make the folder: {_reason(error)}", "choose another path") from None


def _is_special(path: Path) -> bool:
    """A device or pipe is written to, never replaced."""
    return os.path.exists(path) and not path.is_file() and not path.is_dir()


def _temporary(path: Path) -> Path:
    return path.parent / f".{path.name[:50]}.{os.urandom(4).hex()}.tmp"


def _unwritable(path: Path, error: Exception) -> InputError:
    return Place(str(path)).error(
        f"cannot write the file: {_reason(error)}", "choose a path in an existing, writable folder with free space"
    )


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
