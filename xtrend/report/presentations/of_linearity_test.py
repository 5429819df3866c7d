from xtrend.report.presentations import of_shape_test


class Shown(of_shape_test.Shown):
    sentence = "The smooth trend was tested against a straight line."
    finding = "reject linearity"
