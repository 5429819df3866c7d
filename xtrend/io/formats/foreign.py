"""Formats that xtrend does not read. They are refused by name, with a way round."""

import re

from xtrend.io.errors import WAY_IN, NotDataError
from xtrend.io.formats.source import File, Source

_TO_NETCDF = "open it with xarray, whose arrays have the accessor too, or convert it to netCDF"
_UNPACK = "unpack it first"
# The first bytes, the name, and the remedy.
_SIGNATURES = [
    (rb"GRIB...[\x00-\x02]", "GRIB", _TO_NETCDF),
    (rb"II\*\x00|MM\x00\*", "TIFF", _TO_NETCDF),
    (rb"BUFR...[\x02-\x04]", "BUFR", WAY_IN),
    (rb"PAR1\x15", "Parquet", WAY_IN),
    (rb"ARROW1\x00", "Arrow (Feather)", WAY_IN),
    (rb"SQLite format 3\x00", "SQLite", WAY_IN),
    (rb"MATLAB 5.0 MAT-file", "MATLAB", WAY_IN),
    (rb"\x93NUMPY", "NumPy", WAY_IN),
    (rb"%PDF-", "PDF", WAY_IN),
    (rb"\xd0\xcf\x11\xe0", "old (xls) or encrypted Office", f"save it as xlsx, or {WAY_IN}"),
    (rb"\x28\xb5\x2f\xfd", "Zstandard", _UNPACK),
    (rb"7z\xbc\xaf", "7-Zip", _UNPACK),
    (rb"\x1f\x9d", "Unix compress (.Z)", _UNPACK),
    (rb".{257}ustar(\x00| +\x00)", "tar", _UNPACK),
    (rb"version https://git-lfs\.", "a Git LFS pointer", "fetch the data with 'git lfs pull'"),
    (rb"(\xef\xbb\xbf)?\s*<\?xml", "XML", WAY_IN),
]
_JSON = re.compile(r'\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{])')
_HTML = re.compile(r"\s*<(!doctype html|html)", re.I)


def can_open(file: File) -> bool:
    return _recognise(file) is not None


def open_file(file: File) -> Source:
    name, remedy = _recognise(file) or ("unknown", WAY_IN)
    raise NotDataError(f"the file holds no data that xtrend reads: its format is {name}; {remedy}")


def _recognise(file: File) -> tuple[str, str] | None:
    for signature, name, remedy in _SIGNATURES:
        if re.match(signature, file.head, re.DOTALL):
            return name, remedy
    # JSON often comes as one line, past the limit for lines. A table may follow a header in JSON.
    is_one_line = b"\n" not in file.head and _JSON.match(file.head.decode("utf-8-sig", "replace"))
    if is_one_line or (_JSON.match(file.text) and file.text[-100:].rstrip().endswith(("}", "]"))):
        return "JSON", WAY_IN
    # Some providers wrap a plain table in <pre>, and that can be read.
    if _HTML.match(file.text) and not re.search(r"(?i)<pre\b", file.text):
        return "HTML", f"if a download failed, fetch it again; otherwise {WAY_IN}"
    return None
