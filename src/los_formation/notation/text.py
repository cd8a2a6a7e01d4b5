"""Reads text as editors on any system save it, and makes users' text safe to show."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from los_formation.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Without a mark, the zero bytes of an ASCII first character tell.
_ZEROS = (
    (rb"\0\0\0", "utf-32-be"),
    (rb".\0\0\0", "utf-32-le"),
    (rb"\0", "utf-16-be"),
    (rb".\0", "utf-16-le"),
)
_AS_WINDOWS = "los_formation.cp1252"
# These would steer a terminal, turn the text around, or spoil HTML, SVG or PDF.
_UNPRINTABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def _as_windows(error: Any) -> tuple[str, int]:
    """Western code pages agree on all that bears on a run: ASCII, the degree sign and the dashes.

    A wrong guess can garble free text, or make a number unreadable, but not change one.
    """
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def decoding_of(start: bytes) -> tuple[str, str]:
    """The encoding that a file's first four bytes announce, and its handler of errors."""
    marked = (encoding for mark, encoding in _MARKS if start.startswith(mark))
    padded = (encoding for zeros, encoding in _ZEROS if re.match(zeros, start, re.DOTALL))
    encoding = next(marked, None) or next(padded, "utf-8")
    return encoding, _AS_WINDOWS if encoding.startswith("utf-8") else "strict"


def read_text(path: Path, max_bytes: int) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if len(data) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes // 2**20} MiB")
    encoding, errors = decoding_of(data[:4])
    if errors == _AS_WINDOWS and b"\0" in data:
        raise InputError(f"{path}: not a text file")
    try:
        return data.decode(encoding, errors)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: damaged {encoding} text; save it as UTF-8") from error


def read_json(path: Path, max_bytes: int) -> Any:
    try:
        return json.loads(read_text(path, max_bytes))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not valid JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: damaged: nested too deep, or a number is too long") from error


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)
