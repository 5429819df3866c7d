"""CSV and every other plain table."""

from dataclasses import replace

from xtrend.io.errors import NotDataError, ReadError, option
from xtrend.io.formats.flags import is_among
from xtrend.io.formats.source import FLAG, SPECIES, STATION, File, Request, Source, first_match
from xtrend.io.formats.tabular import TableSource
from xtrend.io.keywords import ReadOptions
from xtrend.io.tables.clean import read_clean
from xtrend.io.tables.layout import Table, notes_of, read_table
from xtrend.io.tables.months_across import VALUES, unfolded
from xtrend.io.tables.time_names import month_number, plain, role_of
from xtrend.io.tables.years_across import one_row_a_year, read_wide


def can_open(file: File) -> bool:
    return True


def open_file(file: File) -> Source:
    options = file.options
    table = None
    if read_wide([*file.opening[:-1], ""], options) is None:
        table = read_clean(file.text, options, lambda name: is_label(name, options))
    table = table or table_of(file, file.lines)
    try:
        return plain_source(file, chosen_table(file, table), "text table")
    except NotDataError:
        if table.next_line is None or options.sheet is not None:
            raise
    # The first table has no times: it describes the station, and the series follows.
    series = table_of(file, file.lines, table.next_line)
    series.above = [*notes_of(file.lines[: table.next_line - 1]), *series.above]
    if series.next_line is not None:
        series.doubts.append(_another_table(series.next_line, 2))
    return plain_source(file, series, "text table")


def is_label(name: str, options: ReadOptions) -> bool:
    """Whether a column must stay text, even if it holds numbers."""
    chosen = (options.station_column, *(options.select or {}))
    return name in chosen or any(kind.fullmatch(name) for kind in (FLAG, SPECIES, STATION))


def table_of(file: File, lines: list[str], first_line: int = 1) -> Table:
    wide = read_wide(lines, file.options) if first_line == 1 else None
    return wide or read_table(lines[first_line - 1 :], file.options, first_line)


def chosen_table(file: File, first: Table, lines: list[str] | None = None) -> Table:
    """The table that `sheet` names, or else the first. `lines` stand in for the file's own."""
    wanted, table, number = str(file.options.sheet), first, 1
    while wanted.startswith("table") and wanted != f"table{number}":
        if table.next_line is None:
            raise ReadError(f"there is no {wanted}; the last is table{number}")
        table, number = table_of(file, lines or file.lines, table.next_line), number + 1
    if table.next_line is not None and not wanted.startswith("table"):
        table.doubts.append(_another_table(table.next_line, 1))
    return table


def _another_table(line: int, number_read: int) -> str:
    return (
        f"another table starts at line {line}, and only the one above it is read; choose with "
        f"{option('sheet', f'table{number_read}')}, 'table{number_read + 1}' and so on"
    )


def plain_source(request: Request, table: Table, format: str) -> TableSource:
    """Years or months that run across make one series, unless the user asks for one month."""
    if long := one_row_a_year(table):
        return TableSource(request, _with_rows_named(long, request), format)
    asked = request.variable is not None and plain(request.variable) in map(plain, table.cells)
    return TableSource(request, table if asked else unfolded(table) or table, format)


def _with_rows_named(table: Table, request: Request) -> Table:
    """Where years ran across, the variable may be a row's label, and each row is a station."""
    cells = table.cells
    labels = [name for name in cells if name != VALUES and not role_of(name)]
    labels = [name for name in labels if not all(map(month_number, cells[name].unique()))]
    for name in labels:
        if (is_asked := cells[name] == request.variable).any():
            cells = cells[is_asked]
            table = replace(table, cells=cells, label=request.variable)
            break
    for name, wanted in (request.options.select or {}).items():
        if name in cells:
            cells = cells[is_among(cells[name].to_numpy(), wanted)]
    n_rows = cells.index.nunique()
    if n_rows > 1 and not first_match(STATION, cells):
        distinct = (name for name in labels if cells[name].nunique() == n_rows)
        table.station_column = next((n for n in distinct if not SPECIES.fullmatch(n)), None)
    return table
