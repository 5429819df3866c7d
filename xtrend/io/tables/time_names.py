"""The words in which tables speak of time."""

import re
import unicodedata

_ROLES = {
    role: re.compile(rf"(sample_|obs_|mess_|start_)?({names})(_(utc|gmt|local|start|beginn?))?")
    for role, names in {
        "date": "date|date_?time|time_?stamp|datum|fecha|(yy)?yy_?mm(_?dd(hh)?)?|year_?month",
        "time": "time|zeit|tid|tijd",
        "decimal": "(time|date|year)_?(dec(imal)?|frac(tion)?)|dec(imal)?(_?(year|date|time))"
        "|decimal|frac(tional)?_?year",
        "year": "(model_|calendar_)?years?|yr|yyyy|jahr|annee|ano|anno|jaar|rok"
        "|(years?|yr|age)_?(a_?d|c_?e)",
        "month": "month(_?(no|nr|num(ber)?|name|of_year))?|mon|mo|mm|mth|mnth|monat|mois|mes|mese"
        "|maand",
        "day": "day(_?(no|nr|num(ber)?|of_month))?|dd|dy|jour|dia|giorno|dag",
        "day_of_year": "doy|day_?of_?year|yday|jday|julian_?day",
        "hour": "hour|hr|hh|stunde|heure|hora",
        "minute": "minutes?",
        "second": "seconds?|sec|ss",
    }.items()
}
# These name other things as often, so that what the column holds has to bear them out.
DOUBTFUL_NAMES = {
    "year": re.compile("y|yy|an|.+_(yyyy|year)"),
    "month": re.compile("m|mn|.+_mm|.*month.*"),
    "day": re.compile("d|da|tag|dom|date|.+_dd|.*day"),
    "hour": re.compile("h"),
    "minute": re.compile("min?|mn|m"),
    "quarter": re.compile("quarter|qtr|q"),
    "week": re.compile("week(_?(no|nr|num(ber)?|of_year))?|wk|woy"),
}
_MONTHS = [
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mars marzo maart marco mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_MONTH_NUMBERS = {
    word[:length]: number
    for number, words in enumerate(_MONTHS, start=1)
    for word in words.split()
    for length in (3, 4, None)
    if word[:length] != "jui"
}
_INITIALS = "djfmamjjasondj"
# A season is dated at its middle month, and a pair of months at its second, as NOAA does.
_SEASON_NUMBERS = {_INITIALS[n - 1 : n + 2]: n for n in range(1, 13)}
_SEASON_NUMBERS |= {_MONTHS[n - 2][:3] + _MONTHS[n - 1][:3]: n for n in range(1, 13)}


def plain(name: str) -> str:
    """Lower case, without accents, and with one underscore between words."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name.lower()))
    return re.sub(r"[\s./_#-]+", "_", letters).strip("_")


def role_of(name: str) -> str | None:
    """What a title says for certain about the time in its column."""
    words = plain(name)
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(words)), None)


def month_number(word: str) -> int | None:
    """Of the name of a month, or of a season such as DJF."""
    word = plain(word)
    return _MONTH_NUMBERS.get(word) or _SEASON_NUMBERS.get(word)
