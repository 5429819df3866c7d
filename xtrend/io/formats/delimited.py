"""CSV and every other plain table."""

from xtrend.io.errors import ReadError, option
from xtrend.io.formats.source import FLAG, SPECIES, STATION, File, Source
from xtrend.io.formats.tabular import TableSource
from xtrend.io.tables.clean import read_clean
from xtrend.io.tables.layout import Table, read_table
from xtrend.io.tables.months_across import unfolded
from xtrend.io.tables.time_names import plain


def can_open(file: File) -> bool:
    return True


def open_file(file: File) -> Source:
    wanted, number = str(file.options.sheet), 1
    chosen = (file.options.station_column, *(file.options.select or {}))

    def is_label(name: str) -> bool:
        return name in chosen or any(kind.fullmatch(name) for kind in (FLAG, SPECIES, STATION))

    table = read_clean(file.text, file.options, is_label) or table_of(file, file.lines)
    while wanted.startswith("table") and wanted != f"table{number}":
        if table.next_line is None:
            raise ReadError(f"there is no {wanted}; the last is table{number}")
        table, number = table_of(file, file.lines, table.next_line), number + 1
    if table.next_line is not None and not wanted.startswith("table"):
        table.doubts.append(
            f"another table starts at line {table.next_line}, and only the first is read; choose "
            f"with {option('sheet', 'table1')}, 'table2' and so on"
        )
    return plain_source(file, table, "text table")


def table_of(file: File, lines: list[str], first_line: int = 1) -> Table:
    options = file.options
    return read_table(lines[first_line - 1 :], options.columns, options.time_column, first_line)


def plain_source(file: File, table: Table, format: str) -> TableSource:
    """Months that run across make one series, unless the user asks for a single column."""
    asked = file.variable is not None and plain(file.variable) in map(plain, table.cells)
    return TableSource(file, table if asked else unfolded(table) or table, format)
