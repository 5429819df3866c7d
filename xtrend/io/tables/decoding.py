"""Bytes to text."""

import bz2
import codecs
import gzip
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np

from xtrend.io import sizes
from xtrend.io.errors import WAY_IN, NotDataError, ReadError, option, warn

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_BLOCK_BYTES = sizes.MAX_LINE_BYTES  # so that a longer line crosses from one block to the next
# Titles and notes are counted with the cells here, and a table at the limit must still pass.
_ALLOWANCE_FOR_NOTES = 1_000_000
# Code pages agree on the degree sign and the like, but not on letters.
_FOREIGN_LETTER = re.compile(r"[^\W\d\x00-\x7fµ²³º]")


def read_text(path: Path, head: bytes, encoding: str | None) -> str:
    """Unpacked, decoded, and with one kind of line break."""
    opener = next((f for magic, f in _COMPRESSIONS.items() if head.startswith(magic)), open)
    try:
        with opener(path, "rb") as stream:
            content, encoding = _read_within_limits(stream, encoding, opener is not open)
    except (zlib.error, lzma.LZMAError) as error:
        raise OSError(str(error)) from error
    text = _decode(content, encoding, path).rstrip("\x1a")
    if not text.isascii():
        # Composed accents, so that a station saved on macOS matches the same one saved elsewhere.
        text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u2060\xad]", "", text))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def count_bytes(content: bytes, character: str) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord(character)))


def _read_within_limits(
    stream: IO[bytes], encoding: str | None, is_compressed: bool
) -> tuple[bytes, str | None]:
    """Block by block, since a small compressed file can hold any amount."""
    blocks = [stream.read(_BLOCK_BYTES)]
    marked = (name for mark, name in _BYTE_ORDER_MARKS if blocks[0].startswith(mark))
    encoding = next(marked, encoding)
    if "\0" in blocks[0][:1024].decode(encoding or "latin-1", "replace"):
        wide = f"if it is a table in UTF-16, pass {option('encoding', 'utf-16-le')}"
        raise NotDataError(
            f"it is compressed but holds no plain text; unpack it first, or {wide}"
            if is_compressed
            else f"not netCDF, HDF or plain text; {wide}; otherwise unpack it, or {WAY_IN}"
        )
    n_bytes = n_lines = open_line = 0
    while block := blocks[-1]:
        n_bytes += len(block)
        n_lines += count_bytes(block, "\n") or count_bytes(block, "\r")
        sizes.require_within(n_bytes, sizes.MAX_TEXT_BYTES, "bytes of text")
        sizes.require_within(n_lines, sizes.MAX_LINES, "lines")
        line_break = b"\n" if b"\n" in block else b"\r"
        open_line += block.find(line_break) if line_break in block else len(block)
        sizes.require_within(open_line, sizes.MAX_LINE_BYTES, "bytes in one line")
        if line_break in block:
            open_line = len(block) - block.rfind(line_break) - 1
        blocks.append(stream.read(_BLOCK_BYTES))
    if n_bytes > sizes.MAX_CELLS:  # a cell takes a byte at the least
        n_cells = _count_cells(blocks, n_lines) - _ALLOWANCE_FOR_NOTES
        sizes.require_within(n_cells, sizes.MAX_CELLS, "cells")
    return b"".join(blocks), encoding


def _count_cells(blocks: list[bytes], n_lines: int) -> int:
    """Roughly, by the commonest delimiter or else by words, before any string is made."""
    n_delimiters = max(sum(count_bytes(block, mark) for block in blocks) for mark in ",;|\t")
    if n_delimiters >= n_lines / 2:
        return n_delimiters + n_lines
    n_words = 0
    for block in blocks:
        is_space = np.frombuffer(block.replace(b"\0", b""), np.uint8) <= ord(" ")  # UTF-16 pads
        n_words += int(np.count_nonzero(is_space[1:] & ~is_space[:-1]))
    return n_words


def _decode(content: bytes, encoding: str | None, path: Path) -> str:
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = content.decode(attempt)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            if not content.decode("utf-8", "ignore").isascii():  # UTF-8 with a stray byte
                break
            continue
        # Some programs end a file with a zero; a long run of them is a download that stopped.
        if "\0" in text and "\0" in (text := text[:-4] + text[-4:].replace("\0", "")):
            raise OSError("its text is interrupted by zeros")
        if attempt == "cp1252" and not encoding and (letter := _FOREIGN_LETTER.search(text)):
            word = text[max(0, letter.start() - 8) : letter.end() + 8]
            warn(
                f"{path}: not UTF-8, so read as Excel's cp1252; if {word!r} looks wrong, name the "
                f"encoding with {option('encoding')}"
            )
        return text
    raise ReadError(
        f"line {line} is not {encoding or 'UTF-8 or cp1252'} text; correct it, or "
        f"name the file's encoding, as in {option('encoding', 'cp1250')}"
    )
