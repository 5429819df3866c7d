"""Ways to put an uncertainty on a fit, behind one interface."""

from xtrend.methods.ar1 import Conventional
from xtrend.methods.awb import Wild
from xtrend.methods.calibrated import Calibrated
from xtrend.methods.method import Method

METHODS: dict[str, type[Method]] = {"awb": Wild, "calibrated": Calibrated, "ar1": Conventional}
