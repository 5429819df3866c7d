from xtrend.report.presentations.of_shape_test import ShapeTestPresentation


class LinearityTestPresentation(ShapeTestPresentation):
    sentence = "The smooth trend was tested against a straight line."
    finding = "reject linearity"
