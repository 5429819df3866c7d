"""Ways to put an uncertainty on a fit, behind one interface."""

from xtrend.methods.awb import Wild
from xtrend.methods.calibrated import Calibrated
from xtrend.methods.method import Method

METHODS: dict[str, type[Method]] = {"awb": Wild, "calibrated": Calibrated}
