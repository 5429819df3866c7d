"""Tell units from other words, and from other spellings of the same. Nothing is converted."""

import re

_SPELLINGS = {
    "mol mol-1": ["mol/mol", "mole mole-1"],
    "ppm": ["micromol mol-1", "umol mol-1", "umol/mol", "micromol/mol", "1e-6", "ppmv"],
    "ppb": ["nanomol mol-1", "nmol mol-1", "nmol/mol", "nanomol/mol", "1e-9", "ppbv"],
    "ppt": ["picomol mol-1", "pmol mol-1", "pmol/mol", "picomol/mol", "1e-12", "pptv"],
    "degC": ["°C", "Celsius", "celsius"],
    "degF": ["°F", "deg F", "Fahrenheit", "fahrenheit"],
    "K": ["kelvin", "Kelvin", "degK"],
    "%": ["percent"],
    "ug m-3": ["ug/m3", "ugm-3"],
    "ft3/s": ["cfs", "cubic feet per second", "ft3 s-1"],
    "Gt": ["Gigatonnes", "gigatonnes"],
    "m s-1": ["m/s"],
}
_CANONICAL = {spelling: name for name, others in _SPELLINGS.items() for spelling in others}
_SYMBOL = re.compile(
    r"([pnumcdhkMGTPZ]|nano|micro|pico|milli|centi|kilo)?"
    r"(m|g|s|mol|moles?|Pa|bar?|atm|W|J|[lL]|t|Bq|Hz|V|S|met(er|re)s?|grams?|gC|tC)"
    r"|[KCFN%‰]|°[CFKNE]?|DU|Sv|h|d|a|cfs|ha|(?i:pp[mbtq]v?|deg(ree)?s?[CFK]?|celsius|kelvin"
    r"|fahrenheit|percent|per|mill?e?|permil|meg|psu|molec(ules?)?|dobson|units?|days?|hours?|hr"
    r"|min(utes?)?|sec(onds?)?|months?|years?|yr|decade|sq|square|million|knots?|kts?|mph|ft|feet"
    r"|in|inch(es)?|oktas?|masl|magl|sfu|counts?|cubic|ugm|(giga)?tonnes?|sverdrups?)"
)
_NOT_UNITS = re.compile(
    r"\b(mean|average|avg|median|max(imum)?|min(imum)?(?!-1)|anom(aly)?|raw|(un)?adjusted|filled"
    r"|(un)?corrected|smooth(ed)?|fit(ted)?|trend|flask|in.?situ|obs(erved)?|model(led)?|annual"
    r"|monthly|daily|global|flag|lower|upper|smp|std|sd|total|string|float\d*|int(eger|\d+)?)\b"
    r"|\d{4}\s*[-\u2013]\s*\d{2,4}|^\d[\d.]*\s*%$|^%[-\d.]*[a-zA-Z]$|^\d+[a-z]$|^[AFIE]\d+(\.\d+)?$|=",
    re.I,
)


def _plain(units: str | None) -> str:
    text = (units or "").translate(str.maketrans("µ\u03bc¹²³⁻º·", "uu123-° "))
    text = re.sub(r"(?<=[a-zA-Z])\.(?=[a-zA-Z]+\^?-\d)", " ", text)  # a product, as in nmol.mol-1
    text = re.sub(r"(?i)\bdeg(rees?)?[ _]?C(elsius)?\b", "degC", text)
    return re.sub(r"\s+", " ", re.sub(r"\^|\*\*", "", text)).strip()


def same_units(first: str | None, second: str | None) -> bool:
    a, b = (_CANONICAL.get(text, text) for text in map(_plain, (first, second)))
    return a == b


def _known_words(text: str) -> list[bool]:
    words = re.findall(r"[^\W\d_]+|°[CFKNE]?|[%‰]", re.sub(r"\de[-+]?\d", "", _plain(text)))
    return [bool(_SYMBOL.fullmatch(word)) for word in words]


def is_known_unit(text: str) -> bool:
    """Whether every word is the name or symbol of a unit."""
    known = _known_words(text)
    return all(known) and bool(known or re.fullmatch(r"1|1e-\d+", text))


def is_amount(text: str) -> bool:
    """A remark such as "2 m" gives a height, whereas "0.1 mm" and "1/s" are units."""
    return bool(re.match(r"(?!0\.0*1\b|10(\^|\*\*|-)|1(/|e|$))\d", text, re.I))


def may_be_units(text: str) -> bool:
    """Whether a remark on a column could be its units, unlike "max" or "Mauna Loa"."""
    if _NOT_UNITS.search(text) and not re.search(r"/\s*min\b", text):
        return False
    lone_symbol = re.fullmatch(r"[a-z]\S*|[A-Z]\S{0,2}|\S*[/^°]\S*", text)
    return is_known_unit(text) or any(_known_words(text)) or bool(lone_symbol)
