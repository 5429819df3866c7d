"""Figures, drawn from a result alone.

``figure.plot`` is the way in. ``kinds`` chooses the kind of plot, ``facets`` lists its panels,
``single_analysis`` or ``overview`` sizes them, and ``subplots`` draws them. A panel is drawn by
``timeline``, ``slope_profile``, ``diagnostics``, ``estimates`` or ``maps``.

A summary imports only ``significance``, which does not load matplotlib.
"""
