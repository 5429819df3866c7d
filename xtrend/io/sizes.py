"""How much the reader takes on. Past these sizes it refuses before it fills the memory."""

from xtrend.io.errors import ReadError

MAX_TEXT_BYTES = 512 * 2**20
MAX_LINES = 10_000_000
MAX_COLUMNS = 20_000
# Two hundred bytes for each of the most columns.
MAX_LINE_BYTES = 4 * 2**20
MAX_SHEET_ROWS = 2**20  # Excel's own limit
MAX_CELLS = 100_000_000
MAX_STATION_VALUES = 200_000_000
# Padding is refused only when it is both large and out of all proportion to the data.
MAX_PADDED_VALUES, MAX_PADDING_FACTOR = 50_000_000, 10


def require_within(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise ReadError(
            f"holds more than {limit:,} {what}, the reader's limit; split it into several files"
        )
