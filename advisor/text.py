"""Text as people and their programs save it."""

import codecs
import unicodedata
from functools import lru_cache
from pathlib import Path

from advisor.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_PLAIN = str.maketrans(_DASHES, "-" * len(_DASHES), _INVISIBLE)


def tidy(text: str) -> str:
    """An identifier or number without typographic dashes, invisible marks or stray spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    return " ".join(text.split())


@lru_cache(maxsize=1 << 16)
def fold(identifier: str) -> str:
    """What two spellings of one engine, fault or column have in common."""
    return tidy(identifier).casefold()


def printable(text: str) -> str:
    """Users' text for a terminal, where a control character could redraw the verdict."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        too_large = path.stat().st_size > max_bytes
        with path.open("rb") as file:
            data = b"" if too_large else file.read(max_bytes + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(data) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes >> 20} MiB")
    return data


def decode(data: bytes, origin: object, encoding: str | None = None) -> str:
    """The text, with newlines as line feeds."""
    encoding = encoding or _detect_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{origin}: unknown encoding {encoding!r}") from None
    except UnicodeError:
        raise InputError(f"{origin}: not text in {encoding}; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{origin}: not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western unless whole words lie outside ASCII: a few accents are too little to judge by."""
    import re

    sample = b" ".join(re.findall(rb"[\x80-\xff]{3,}", data[: 1 << 22]))
    if not sample and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 936, 949, 950, 850)]
    lines = b"\n".join(line for line in data[: 1 << 22].splitlines()[:-1] if not line.isascii())
    best = from_bytes(lines or data, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
