"""The name under which ``report/html.py`` imports ``needs_curves``."""

from xtrend.report.plots.kinds import needs_curves

__all__ = ["needs_curves"]
