"""Markdown for the study's cells, each of which is a mean, its standard error and a count."""


def table(title, header, rows, note=""):
    lines = [header, ["---"] * len(header), *rows]
    body = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    return "\n\n".join(part for part in (f"## {title}", note, body) if part) + "\n"


def percent(cell):
    if not cell[2]:  # no series gave a result
        return ""
    return f"{100 * cell[0]:.1f} ±{100 * cell[1]:.1f}"


def whole(cell):
    return f"{100 * cell[0]:.0f}"


def with_companion(cells, name):
    """A rate, with the power or the length that goes with it in brackets."""
    stem, _, kind = name.rpartition(" ")
    if not cells[name][2]:  # no series gave a result
        return ""
    if kind == "size" and f"{stem} power" in cells:
        return f"{percent(cells[name])} ({whole(cells[f'{stem} power'])})"
    for length in (f"{stem} length", f"{stem} median length"):
        if kind == "coverage" and length in cells:
            return f"{percent(cells[name])} ({cells[length][0]:#.3g})"
    return percent(cells[name])
