"""Charts of a comparison: faults against frames, and CPU use against processes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

from pagelab import charts_style as style
from pagelab import terminal
from pagelab.charts_style import Chart
from pagelab.errors import UsageError

Result = Mapping[str, Any]


def _distinct(results: Sequence[Result], key: str) -> list[int]:
    return sorted({result[key] for result in results})


def _lines(results: Sequence[Result], across: str,
           name: Callable[[Result], str]) -> dict[str, list[Result]]:
    lines: dict[str, list[Result]] = {}
    for result in results:
        lines.setdefault(name(result), []).append(result)
    return {label: sorted(line, key=itemgetter(across))
            for label, line in lines.items()}


def _fault_bars(results: Sequence[Result]) -> Chart:
    ranked = sorted(results, key=lambda result: (result["faults"], result["policy"] != "opt"))
    names, faults = [r["policy"] for r in ranked], [r["faults"] for r in ranked]
    figure = style.new_figure(9, 1 + 0.32 * len(ranked))
    axes = figure.subplots()
    bars = axes.barh(names, faults, height=0.68,
                     color=[style.GREY if name == "opt" else style.BLUE for name in names])
    axes.bar_label(bars, [f"{count:,}" for count in faults], padding=4)
    if "opt" in names:
        axes.axvline(faults[names.index("opt")], color=style.INK, linestyle=":", linewidth=1)
    axes.invert_yaxis()
    axes.set_xlim(0, max(*faults, 1) * 1.1)
    axes.set_ylabel("Policy")
    size = terminal.count(ranked[0]["frames"], "frame")
    style.whole_numbers(axes.xaxis, f"Page faults with {size}")
    counts = ", ".join(f"{name} {count:,}" for name, count in zip(names, faults))
    return Chart(figure, f"Bar chart of page faults with {size}: {counts}.")


def _fault_lines(results: Sequence[Result]) -> Chart:
    lines = _lines(results, "frames", lambda result: str(result["policy"]))
    figure = style.new_figure(9, 4.2)
    axes = figure.subplots()
    floor_last = sorted(lines.items(), key=lambda item: item[0] == "opt")
    for index, (policy, line) in enumerate(floor_last):
        frames, faults = [r["frames"] for r in line], [r["faults"] for r in line]
        if policy == "opt":
            axes.plot(frames, faults, color=style.INK, linewidth=1.3, label="opt (the floor)")
            axes.fill_between(frames, faults, color=style.GREY, alpha=0.13, linewidth=0)
        else:
            axes.plot(frames, faults, label=policy, **style.line_style(index, len(line)))

    marked = [result for result in results if result["anomaly"]]
    if marked:
        axes.scatter([r["frames"] for r in marked], [r["faults"] for r in marked], s=260,
                     facecolors="none", edgecolors=style.INK, linewidths=1.5, zorder=5,
                     label="Belady's anomaly")
    style.size_axis(axes, "Frames", _distinct(results, "frames"))
    style.count_axis(axes, "Page faults", [result["faults"] for result in results])
    style.legend_beside(axes)

    words = [f"{policy} goes from {line[0]['faults']:,} at {line[0]['frames']:,} to "
             f"{line[-1]['faults']:,} at {line[-1]['frames']:,}" for policy, line in lines.items()]
    words += [f"{r['policy']} has an anomaly at {r['frames']:,}" for r in marked[:10]]
    return Chart(figure, f"Line chart of page faults against frames: {'; '.join(words)}.")


def faults(results: Sequence[Result]) -> Chart:
    """Faults by policy and size, for the most processes that were compared."""
    copies = _distinct(results, "copies")[-1]
    busiest = [result for result in results if result["copies"] == copies]
    return _fault_lines(busiest) if len(_distinct(busiest, "frames")) > 1 else _fault_bars(busiest)


def cpu_use(results: Sequence[Result]) -> Chart:
    """The thrashing curve."""
    several_sizes = len(_distinct(results, "frames")) > 1
    lines = _lines(results, "copies", lambda result: str(result["policy"])
                   + (f", {result['frames']:,} frames" if several_sizes else ""))
    figure = style.new_figure(9, 3.8)
    axes = figure.subplots()
    words = []
    for index, (label, line) in enumerate(lines.items()):
        copies, use = [r["copies"] for r in line], [100 * r["cpu_utilisation"] for r in line]
        axes.plot(copies, use, label=label, **style.line_style(index, len(line)))
        words.append(f"{label} peaks at {max(use):.0f}% with {copies[use.index(max(use))]} and "
                     f"ends at {use[-1]:.0f}% with {copies[-1]}")
    style.size_axis(axes, "Processes (copies of the program)", _distinct(results, "copies"))
    axes.set(ylim=(0, 104), ylabel="CPU use (% of time in ring 3)")
    axes.grid(axis="y")
    style.legend_beside(axes)
    return Chart(figure, f"Line chart of CPU use against processes: {'; '.join(words)}.")


def check_path(path: str | Path) -> None:
    """Refuses, before any work is done, a format that plot_comparison() could not write."""
    if Path(path).suffix[1:].lower() not in style.FILE_FORMATS:
        raise UsageError(f"cannot draw into {str(path)!r}: the name must end in .svg, .png or .pdf")


def plot_comparison(answer: Mapping[str, Any], path: str | Path) -> None:
    """Saves the chart of what `compare --json` prints, in the format that the name ends in."""
    check_path(path)
    results = answer["results"]
    chart = cpu_use(results) if len(_distinct(results, "copies")) > 1 else faults(results)
    style.save(chart, Path(path))
