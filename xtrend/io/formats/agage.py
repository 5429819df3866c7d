"""AGAGE's text tables of monthly means, with rows of scales and units above the names."""

import re

import numpy as np

from xtrend.io.formats.delimited import table_of
from xtrend.io.formats.source import File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.tables.layout import UNTITLED
from xtrend.io.tables.numerals import plain_numbers


def can_open(file: File) -> bool:
    return bool(re.search(r"(?im)^\s*scale:\s+-.*\n\s*units?:\s+-", "\n".join(file.opening)))


def open_file(file: File) -> Source:
    table = table_of(file, file.lines)
    cells = table.cells
    for gas in table.units:
        # Zero stands for a month without data.
        cells[gas] = cells[gas].mask(np.isin(plain_numbers(cells[gas]), [0, -99]), "")
    pairs = zip(cells.columns, cells.columns[1:], strict=False)
    spreads = {b: f"{a} sd" for a, b in pairs if a in table.units and UNTITLED.fullmatch(b)}
    table.cells = cells.rename(columns=spreads)
    if {"MM", "YYYY"} <= set(cells) and "DD" not in cells:
        table.time_column = "YYYY"  # the decimal year merely rounds the middle of the month
    return TableSource(file, table, "AGAGE text")
