"""Charts of what happens over time, and of the locality that it shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pagelab import analyze_tool, terminal
from pagelab.input.reader import References
from pagelab.report import charts_style as style
from pagelab.report.charts_style import Axes, Chart

import numpy  # after charts_style, which explains a missing matplotlib and with it numpy

DOTS_MAX = 400  # references that are drawn one by one
MAP_COLUMNS, MAP_ROWS = 600, 300
OWNERS_MAX = 14

# Where faults fell: the index of the reference, and its page.
Faults = Sequence[tuple[int, int]]


def _pages_in_order(references: References) -> list[int]:
    def key(page: int) -> tuple[str, str, int]:
        process, _, name = references.name(page).rpartition(":")
        if name[:2].lower() == "0x":
            return process, "", int(name, 16)
        letter = name.rstrip("0123456789")
        return process, letter, int(name[len(letter):] or -1)

    return sorted(range(references.pages), key=key)


def _density(references: References, rank: Any) -> Any:
    """How dark to draw each cell of time and pages. One reference must still be seen."""
    columns, rows = min(references.count, MAP_COLUMNS), min(references.pages, MAP_ROWS)
    row_of = rank * rows // references.pages
    words = numpy.memmap(references.path, dtype="<u4", mode="r", shape=references.count)
    counts = numpy.array([
        numpy.bincount(row_of[words[column * len(words) // columns:
                                    (column + 1) * len(words) // columns] >> 1], minlength=rows)
        for column in range(columns)]).T
    darkness = 0.4 + 0.6 * numpy.log1p(counts) / numpy.log1p(counts.max())
    return numpy.where(counts > 0, darkness, numpy.nan)


def _label_pages(axes: Axes, references: References, order: Sequence[int]) -> None:
    ranks = range(0, len(order), -(-len(order) // (16 if len(order) <= 16 else 8)))
    axes.set_yticks(ranks, [style.literal(references.name(order[rank])) for rank in ranks])
    axes.set_ylabel("Page")


def page_map(references: References, overlays: Mapping[str, Faults]) -> Chart:
    """Page against time, once for each run in `overlays`, with that run's faults."""
    order = _pages_in_order(references)
    rank = numpy.argsort(order)
    short = references.count <= DOTS_MAX
    height = min(3.1, 1.2 + 0.17 * references.pages)
    figure = style.new_figure(9, 0.4 + height * len(overlays))
    panels = figure.subplots(len(overlays), sharex=True, squeeze=False)[:, 0]
    density = _density(references, rank)
    margin = 0.3 + references.pages / 100

    for axes, (title, faults) in zip(panels, overlays.items()):
        times, rows = [time + 1 for time, _ in faults], [rank[page] for _, page in faults]
        if short:
            size = min(36, max(6, 2000 // references.count))
            pages = numpy.fromfile(references.path, dtype="<u4", count=references.count) >> 1
            axes.scatter(range(1, len(pages) + 1), rank[pages], s=size, color=style.BLUE,
                         linewidths=0, label="reference")
            axes.scatter(times, rows, s=size * 4, facecolors="none", edgecolors=style.VERMILION,
                         linewidths=1.5 if size > 12 else 0.8, label="fault")
            axes.grid(axis="y")
        else:
            axes.imshow(density, cmap="Blues", vmin=0, vmax=1.1, origin="lower", aspect="auto",
                        interpolation="none",
                        extent=(0.5, references.count + 0.5, -0.5, references.pages - 0.5))
            axes.scatter([], [], marker="s", color=style.SKY, label="references")
            axes.scatter(times, rows, s=3.5, color=style.VERMILION, linewidths=0, rasterized=True)
            axes.scatter([], [], s=14, color=style.VERMILION, label="fault")
        axes.set_title(title)
        axes.set_ylim(-0.5 - margin, references.pages - 0.5 + margin)
        _label_pages(axes, references, order)
    panels[0].legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncol=2, borderaxespad=0,
                     handletextpad=0.1)
    style.whole_numbers(panels[-1].xaxis, "Time (references)")
    return Chart(figure, f"Map of {terminal.count(references.count, 'reference')} to "
                 f"{terminal.count(references.pages, 'page')} over time, with the faults of "
                 f"{' and of '.join(overlays)}.")


def working_set(analysis: analyze_tool.Analysis) -> Chart:
    measured = analysis["working_set"]
    sizes, stride = measured["sizes"], measured["stride"]
    edges = [min(index * stride, analysis["references"]) + 0.5 for index in range(len(sizes) + 1)]
    least, mean, most = ([size[key] for size in sizes] for key in ("least", "mean", "most"))
    figure = style.new_figure(9, 2.8)
    axes = figure.subplots()
    axes.stairs(most, edges, baseline=least if stride > 1 else 0, fill=True, color=style.GREEN,
                alpha=0.22, linewidth=0)
    axes.stairs(mean, edges, baseline=None, color=style.GREEN, linewidth=1.6)
    style.whole_numbers(axes.xaxis, "Time (references)")
    style.count_axis(axes, "Pages in the working set", [0, measured["peak"]])
    axes.set_xlim(edges[0], edges[-1])
    return Chart(figure, f"Working-set size over time for a window of {analysis['window']:,}: "
                 f"{measured['mean']:.1f} pages on average, {measured['peak']:,} at most.")


def _short_number(value: int) -> str:
    """At most seven characters, to fit above a bar."""
    return f"{value / 1e6:.3g}M" if value >= 1_000_000 else f"{value:,}"


def distances(analysis: analyze_tool.Analysis) -> Chart:
    bars = [*analyze_tool.distance_ranges(analysis, 16), ("∞", analysis["cold_faults"])]
    labels, counts = [label for label, _ in bars], [count for _, count in bars]
    figure = style.new_figure(max(9, 0.62 * len(bars)), 3.2)
    axes = figure.subplots()
    drawn = axes.bar([label.replace("-", "–\n") if len(label) > 5 else label.replace("-", "–")
                      for label in labels], counts, width=0.72,
                     color=[style.BLUE] * (len(bars) - 1) + [style.GREY])
    axes.bar_label(drawn, [_short_number(count) if count else "" for count in counts], padding=2,
                   fontsize=8 if len(bars) > 10 else 10)
    axes.tick_params(axis="x", labelsize=8.5 if len(bars) > 10 else 10.5)
    axes.set_xlabel("LRU distance (∞ is a page's first reference)")
    # The long distances are few, and they are the ones that fault.
    style.count_axis(axes, "References", [count for count in counts if count])
    if axes.get_yscale() == "log":
        axes.set_ylim(min(filter(None, counts)) / 3, max(counts) * 3)
    return Chart(figure, "Histogram of LRU distances: "
                 + ", ".join(f"{count:,} at {label}" for label, count in bars) + ".")


def frame_owners(samples: Sequence[Mapping[str, Any]], names: Mapping[int, str],
                 frames: int) -> Chart:
    """Who holds the frames, from `sample` events."""
    held = [{owner["pid"]: owner["frames"] for owner in sample["owners"]} for sample in samples]
    pids = sorted({pid for owners in held for pid, count in owners.items() if count})
    layers = {style.literal(f"pid {pid} {names.get(pid, '')}"):
              [owners.get(pid, 0) for owners in held] for pid in pids[:OWNERS_MAX]}
    if pids[OWNERS_MAX:]:
        layers["others"] = [sum(owners.get(pid, 0) for pid in pids[OWNERS_MAX:]) for owners in held]

    figure = style.new_figure(9, 3.9)
    axes = figure.subplots()
    seconds = samples[-1]["time_ms"] - samples[0]["time_ms"] > 10_000
    times = [sample["time_ms"] / (1000 if seconds else 1) for sample in samples]
    floor = numpy.zeros(len(samples))
    for index, (label, layer) in enumerate(layers.items()):
        turn, colour = divmod(index, len(style.PALETTE))
        axes.fill_between(times, floor, floor + layer, facecolor=style.PALETTE[colour],
                          alpha=(0.95, 0.5, 0.25)[turn], edgecolor="white", linewidth=0.4,
                          label=label)
        floor = floor + layer
    in_use = numpy.array([frames - sample["free"] for sample in samples])
    if (in_use > floor).any():
        axes.fill_between(times, floor, numpy.maximum(floor, in_use), facecolor=style.PALE,
                          linewidth=0, label="in transit, or unmapped")
    axes.axhline(frames, color=style.INK, linestyle=":", linewidth=1)
    style.whole_numbers(axes.xaxis, f"Virtual time ({'s' if seconds else 'ms'})")
    style.whole_numbers(axes.yaxis, "Frames held")
    axes.set(xlim=(times[0], times[-1]), ylim=(0, max(frames, floor.max()) * 1.03))
    handles, labels = axes.get_legend_handles_labels()
    axes.legend(handles[::-1], labels[::-1], loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=9)
    most = max(max(owners.values(), default=0) for owners in held)
    return Chart(figure, f"Stacked chart of how {len(pids)} processes share {frames:,} frames over "
                 f"time. The most that one holds is {most:,}.")
