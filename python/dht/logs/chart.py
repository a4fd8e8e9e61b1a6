# SPDX-License-Identifier: GPL-2.0
"""The picture: temperature above humidity, with a colour for each sensor."""

from __future__ import annotations

import io
import math
import warnings

import matplotlib
import numpy as np
from matplotlib import dates, font_manager
from matplotlib.figure import Figure

from .curves import segments
from .series import Series, span
from .zones import LoggedZone

_INCHES, _DOTS_PER_INCH = (10, 6), 120
_MARGIN = 0.02
# The time axis is cut into this many slices, each narrower than a pixel.
_SLICES = 2000
# More names than this go below the panels, in rows for which the picture grows.
_NAMES_BESIDE, _NAMES_IN_A_ROW, _ROW_INCHES = 8, 3, 0.22
_COLOURS, _DASHES = 10, ("-", "--", ":", "-.")
# Debian's fonts for the scripts that matplotlib's own lacks.
_MORE_FONTS = ("Noto Sans CJK JP", "WenQuanYi Micro Hei", "Droid Sans Fallback")
_STYLE = {
    "axes.grid": True,
    "grid.color": "0.9",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.2,
    # The usual caps would reach across a short gap.
    "lines.solid_capstyle": "butt",
    # Text stays text, so a browser shows any label in its own fonts.
    "svg.fonttype": "none",
}


def figure(named: dict[str, Series], zone: LoggedZone, *, fahrenheit: bool = False) -> Figure:
    """Returns the picture of the series, with their keys as its legend."""
    rows = math.ceil(len(named) / _NAMES_IN_A_ROW) if len(named) > _NAMES_BESIDE else 0
    (width, height), below = _INCHES, rows * _ROW_INCHES
    picture = Figure((width, height + below), _DOTS_PER_INCH, constrained_layout=True)
    upper, lower = picture.subplots(2, sharex=True)
    first, last = span(named.values())
    for turn, series in enumerate(named.values()):
        for axes, column in ((upper, series.temperature), (lower, series.humidity)):
            found = segments(series.seconds, column, column, (last - first) / _SLICES)
            # NaN breaks the line.
            points = [point for segment in found for point in (*segment, (first, math.nan))][:-1]
            seconds, values = np.array(points).reshape(-1, 2).T
            is_missing = np.pad(np.isnan(values), 1, constant_values=True)
            is_alone = is_missing[:-2] & ~is_missing[1:-1] & is_missing[2:]
            axes.plot(
                seconds.astype("datetime64[s]"),
                values * 9 / 5 + 32 if fahrenheit and axes is upper else values,
                color=f"C{turn % _COLOURS}",
                linestyle=_DASHES[turn // _COLOURS % len(_DASHES)],
                marker="." if is_alone.any() else "",
                markersize=4,
                markevery=is_alone,
                # Over months a line fills a band, so the widest goes to the back.
                zorder=2 + 1 / (1 + np.nanstd(values)) if len(values) else 2,
            )
    upper.set_ylabel(f"Temperature (°{'F' if fahrenheit else 'C'})")
    lower.set_ylabel("Humidity (%)")
    lower.set_xlabel(f"Time ({zone.describe(first, last)})")
    # Failures at either end are gaps too.
    margin = max((last - first) * _MARGIN, 1)
    lower.set_xlim(*np.array([first - margin, last + margin]).astype("datetime64[s]"))
    ticks = dates.AutoDateLocator(zone)
    lower.xaxis.set_major_locator(ticks)
    lower.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks, zone))
    # matplotlib takes `$` for the start of a formula, and leaves out a name that begins with `_`.
    names = [" " + name.replace("$", r"\$") for name in named]
    if rows:
        share = below / (height + below)
        picture.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
        picture.legend(upper.lines, names, loc="lower center", ncol=_NAMES_IN_A_ROW, frameon=False)
    else:
        upper.legend(upper.lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return picture


def render(
    named: dict[str, Series], zone: LoggedZone, form: str, *, fahrenheit: bool = False
) -> tuple[bytes, bool]:
    """Returns the file's bytes, and whether the fonts had every letter."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _MORE_FONTS if name in installed), "sans-serif"]
    output = io.BytesIO()
    style = _STYLE | {"font.family": fonts}
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        figure(named, zone, fahrenheit=fahrenheit).savefig(output, format=form)
    lacks_letters = any("Glyph" in str(complaint.message) for complaint in complaints)
    return output.getvalue(), form == "svg" or not lacks_letters
