"""Turning users' files into text, for profiles and configs alike."""

import codecs
import re

from lrsweep.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):  # without a mark, every other byte is zero
        if start[offset::2].count(0) > 0.4 * len(start) > 4 * start[1 - offset :: 2].count(0):
            return encoding
    return None


def decode(data: bytes) -> str:
    """Text with plain line ends. What is not Unicode is read as Western: numbers are the same in any code page."""
    try:
        text = data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(_wide_encoding(data) or "cp1252", errors="replace")
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError("this is not a text file")
    return re.sub(r"\r+\n|\r", "\n", text)
