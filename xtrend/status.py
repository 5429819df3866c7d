"""Why a series has no result, and what to do about it."""

from enum import IntEnum


class Status(IntEnum):
    """Values of a result's ``status`` variable. Saved files hold them: only ever append."""

    OK = 0
    EMPTY = 1
    TOO_SHORT = 2
    CONSTANT = 3
    UNIDENTIFIABLE_HARMONICS = 4
    SUSPECT_FILL = 5
    EXACT_FIT = 6
    PERIOD_TOO_SHORT = 7
    BANDWIDTH_UNUSABLE = 8
    BREAK_OUTSIDE_RECORD = 9
    MISSING_COVARIATE = 10
    COLLINEAR_COVARIATES = 11
    BAD_SIGMA = 12
    MISSING_OPTION = 13
    NOTHING_TO_COMPARE = 14
    MIXED_HEIGHTS = 15
    OUT_OF_RANGE = 16
    WRAPS = 17
    TOO_PERSISTENT = 18
    NO_SEASONS = 19
    INCOMPLETE = 20
    NOISE_UNUSABLE = 21
    NO_WINDOW = 22
    NOT_POSITIVE = 23
    TOO_CENSORED = 24
    NO_CYCLE = 25


EXPLANATIONS = {
    Status.OK: "fine",
    Status.EMPTY: (
        "it has no finite values, or none in the period of between; check the variable and the "
        "selection"
    ),
    Status.TOO_SHORT: (
        "it is too short for this analysis; use a longer record, or fewer harmonics, "
        "covariates or breaks"
    ),
    Status.CONSTANT: "its values are constant, apart from any seasonal cycle; check the variable",
    Status.UNIDENTIFIABLE_HARMONICS: (
        "its times cover too little of the year to identify the harmonics; "
        "pass harmonics='auto' or a smaller number"
    ),
    Status.SUSPECT_FILL: (
        "it holds what looks like an undeclared fill value, such as -999.99; mask it, as in "
        "da.where(abs(da + 999.99) > 0.01), or pass fill_values to open_series"
    ),
    Status.EXACT_FIT: "a straight line fits it exactly, so it has no break; use linear_trend",
    Status.PERIOD_TOO_SHORT: (
        "the period is too short, or holds too few of its observations; pass a longer period"
    ),
    Status.BANDWIDTH_UNUSABLE: (
        "the record is too short or sparse for the bandwidth; pass a bandwidth that holds "
        "several observations and is no longer than the record, or a smaller leave_out"
    ),
    Status.BREAK_OUTSIDE_RECORD: (
        "break_date or shift_date does not have two observations on each side; pass a date inside "
        "the record"
    ),
    Status.MISSING_COVARIATE: (
        "a covariate is missing, or holds a fill value such as -99.99, at some of its "
        "observations; use an index that covers them, or cut the data to the time that it covers"
    ),
    Status.COLLINEAR_COVARIATES: (
        "a covariate is constant, or collinear with the trend, the harmonics or another "
        "covariate; leave it out"
    ),
    Status.BAD_SIGMA: (
        "sigma is missing, zero, negative or a fill value at some of its observations; give "
        "them a realistic uncertainty, or leave sigma out"
    ),
    Status.MISSING_OPTION: (
        "its own bandwidth, date or period is missing; give every series a value"
    ),
    Status.NOTHING_TO_COMPARE: "fewer than two of the series are usable; add another",
    Status.MIXED_HEIGHTS: (
        "its values interleave or join several intake heights; select one, as in "
        "da.where(da.intake_height == 100)"
    ),
    Status.OUT_OF_RANGE: (
        "its values are too large or too small to square; mask any fill value, or change the units"
    ),
    Status.WRAPS: (
        "its values are angles, or days of the year, that lie all round the circle, so they have "
        "no level; analyse their sine and cosine, or the components of the vector"
    ),
    Status.TOO_PERSISTENT: (
        "its residuals are so autocorrelated that method='ar1' leaves no degrees of freedom, or "
        "none lie one step apart; fit a shape that suits the data, or pass method='calibrated'"
    ),
    Status.NOISE_UNUSABLE: (
        "its reference noise is missing, constant, too short or coarser than its own values, or "
        "holds a fill value or, under log=True, one that is not positive; pass a longer or finer "
        "one, or shorten the data with between="
    ),
    Status.NO_WINDOW: (
        "no window lies within it and holds enough observations for a slope; pass a window that "
        "is shorter than the record, and several steps and years long"
    ),
    Status.NO_SEASONS: (
        "it has at most one value a year, which tells no seasons apart; use linear_trend"
    ),
    Status.INCOMPLETE: (
        "it covers less of the period than min_completeness, or under a fifth of the period's "
        "first or last tenth; pass a period that it covers as between, or leave min_completeness "
        "out"
    ),
    Status.NOT_POSITIVE: (
        "it has values of zero or less, which have no logarithm; leave log out, and read "
        "slope_percent. If they stand for values below a detection limit, give sen_trend the limit "
        "and censored="
    ),
    Status.TOO_CENSORED: (
        "too few of its values lie above their detection limits to give a slope; use a longer "
        "record, or fewer harmonics or covariates"
    ),
    Status.NO_CYCLE: (
        "it has no seasonal cycle, or too few values a year to show one; use values of at least "
        "three seasons, with their cycle left in"
    ),
}


class UnusableSeriesError(ValueError):
    """A series cannot be analysed. In a batch it gets NaN and a ``status`` instead."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = Status(status)

    def __str__(self) -> str:
        return f"Cannot analyse the series: {EXPLANATIONS[self.status]}."


class UnusableSeriesWarning(UserWarning):
    """Some series of a batch could not be analysed; their ``status`` says why."""
