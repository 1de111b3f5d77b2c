"""Find the parts of a figure that cover each other, from their boxes on a real renderer."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg


def tick_labels(axis):
    """Those that are drawn. An axis also keeps ticks that lie beyond its limits."""
    low, high = sorted(axis.get_transform().transform(axis.get_view_interval()))
    slack = 1e-10 * (high - low)
    return [
        tick.label1
        for tick in (*axis.get_major_ticks(), *axis.get_minor_ticks())
        if tick.label1.get_visible()
        and tick.label1.get_text()
        and low - slack <= axis.get_transform().transform([tick.get_loc()])[0] <= high + slack
    ]


def _parts(ax, renderer):
    """A name and a box for each. Lines, markers and bars are clipped to the data area, which stands for them all."""
    yield "data area", ax.bbox
    texts = [("title", ax.title)]
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        texts += [(f"{name} label", axis.label), (f"{name} offset", axis.offsetText)]
        texts += [(f"{name} tick", label) for label in tick_labels(axis)]
    for name, text in texts:
        if text.get_visible() and text.get_text():
            yield f"{name} {text.get_text()!r}", text.get_window_extent(renderer)
    if ax.get_legend():
        yield "legend", ax.get_legend().get_window_extent(renderer)


def faults(figure):
    """Draw the figure once, and describe each part that meets another or is cut off by the edge."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    renderer = canvas.get_renderer()
    parts = [(i, name, box) for i, ax in enumerate(figure.axes) for name, box in _parts(ax, renderer)]
    page = figure.bbox.padded(0.5)
    found = [
        f"{i}: {name} is cut off" for i, name, box in parts if not (page.contains(*box.min) and page.contains(*box.max))
    ]
    for (i, name, box), (j, other, other_box) in combinations(parts, 2):
        if box.padded(-0.5).overlaps(other_box):
            found.append(f"{i}: {name} meets {j}: {other}")
    for i, ax in enumerate(figure.axes):
        for line in ax.lines:
            if not line.get_clip_on():
                box = line.get_window_extent(renderer)
                covered = [name for _, name, other in parts if name != "data area" and box.overlaps(other)]
                found += [f"{i}: {name} meets a marker" for name in covered]
    return found
