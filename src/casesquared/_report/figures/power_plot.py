"""Power against the number of narrow cases."""

from matplotlib import ticker
from matplotlib.axes import Axes

from casesquared._report.charts import PowerCurves
from casesquared._report.figures.bias_plots import BLUE, GREY, VERMILION

# From the Okabe-Ito palette. Line styles differ too.
_COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", "black")
_DASHES = ("-", "--", "-.", ":", (0, (7, 1.5)), (0, (4, 1, 1, 1, 1, 1)))
_LONG_LABEL = 6


def power_size(chart: PowerCurves, width: float) -> tuple[float, float]:
    rows = -(-len(chart.lines) // _columns(chart))
    return width, 2.9 + 0.16 * rows


def draw_power(chart: PowerCurves, ax: Axes) -> None:
    if chart.wanted is not None:
        ax.axhline(chart.wanted, color=GREY, linewidth=0.5)
    drawn = []
    for line, colour, dashes in zip(chart.lines, _COLOURS, _DASHES, strict=False):
        drawn += ax.plot(line.sizes, line.powers, color=colour, ls=dashes, lw=1.3, label=line.label, clip_on=False)
        if line.planned is not None:
            ax.plot(line.planned, line.powers[line.sizes.index(line.planned)], "o", color=colour, ms=4, clip_on=False)
    sizes = chart.lines[0].sizes
    if chart.is_log:
        ax.set(xscale="log", xlim=(sizes[0], max(sizes[-1], 10)), xlabel="Narrow cases (log scale)")
        if sizes[-1] < min(1000 * sizes[0], 100_000):
            ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 3), numticks=9))
        else:  # long numbers need room
            ax.xaxis.set_major_locator(ticker.LogLocator(numticks=4 if sizes[-1] < 1e6 else 3))
        ax.xaxis.set_minor_locator(ticker.NullLocator())
    else:
        ax.set(xlim=(0, sizes[-1]), xlabel="Narrow cases")
        ax.xaxis.set_major_locator(ticker.MaxNLocator(5 if sizes[-1] < 1e6 else 3, integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.set(ylim=(0, 1), ylabel="Power")
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
    # Above the axes, since the lines can cross any part of them.
    columns = _columns(chart)
    ax.legend(
        handles=[each for column in range(columns) for each in drawn[column::columns]],  # to be read along the rows
        title_fontsize="small",
        title=f"Odds ratio {chart.odds_ratio}, at a combined bias Γ·Θ·Δ of",
        loc="lower left",
        bbox_to_anchor=(0, 1.02),
        ncols=columns,
        alignment="left",
        frameon=False,
        borderaxespad=0,
        handlelength=2.8,
    )


def _columns(chart: PowerCurves) -> int:
    return 1 if any(len(line.label) > _LONG_LABEL for line in chart.lines) else 3
