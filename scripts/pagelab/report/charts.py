"""Charts of a comparison: faults against frames, and CPU use against processes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

from pagelab import terminal
from pagelab.errors import UsageError
from pagelab.report import charts_style as style
from pagelab.report.charts_style import Chart

Result = Mapping[str, Any]

LINES_MAX = 7  # more than these are a tangle, and get a panel each
PANEL_COLUMNS = 5

BY_FRAMES = "Faults against frames"
BY_PROCESSES = "Faults against processes"
BY_POLICY = "Faults by policy"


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


def _draw_faults(axes: style.Axes, lines: Mapping[str, Sequence[Result]]) -> None:
    floor_last = sorted(lines.items(), key=lambda item: item[0] == "opt")
    for index, (policy, line) in enumerate(floor_last):
        frames, faults = [r["frames"] for r in line], [r["faults"] for r in line]
        if policy == "opt":
            axes.plot(frames, faults, color=style.INK, linewidth=1.3, label="opt (the floor)")
            axes.fill_between(frames, faults, color=style.GREY, alpha=0.13, linewidth=0)
        else:
            axes.plot(frames, faults, label=policy,
                      **style.line_style(index, len(lines) - ("opt" in lines), len(line)))
    marked = [result for line in lines.values() for result in line if result["anomaly"]]
    if marked:
        axes.scatter([r["frames"] for r in marked], [r["faults"] for r in marked], s=340,
                     facecolors="none", edgecolors=style.INK, linewidths=1.5, zorder=5,
                     label="Belady's anomaly")


def _fault_panels(lines: Mapping[str, Sequence[Result]]) -> tuple[Any, style.Axes]:
    """A small chart for each policy, all on the scales of the axes that this returns."""
    policies = [policy for policy in lines if policy != "opt"]
    rows = -(-len(policies) // PANEL_COLUMNS)
    figure = style.new_figure(9, 0.6 + 1.45 * rows)
    panels = figure.subplots(rows, PANEL_COLUMNS, sharex=True, sharey=True).flatten()
    for index, (axes, policy) in enumerate(zip(panels, policies)):
        _draw_faults(axes, {name: lines[name] for name in (policy, "opt") if name in lines})
        axes.set_title(policy, fontsize=10)
        axes.grid(axis="y")
        axes.tick_params(labelsize=8, labelbottom=index + PANEL_COLUMNS >= len(policies))
    for axes in panels[len(policies):]:
        axes.remove()
    return figure, panels[0]


def _fault_lines(results: Sequence[Result]) -> Chart:
    lines = _lines(results, "frames", lambda result: str(result["policy"]))
    crowded = len(lines) > LINES_MAX
    if crowded:
        figure, axes = _fault_panels(lines)
    else:
        figure = style.new_figure(9, 3.8)
        axes = figure.subplots()
        _draw_faults(axes, lines)
        style.legend_beside(axes)
    style.size_axis(axes, "Frames", _distinct(results, "frames"), most=8 if crowded else 16)
    style.count_axis(axes, "Page faults", [result["faults"] for result in results])
    if crowded:
        key = ". The black line is opt; a ring marks Belady's anomaly" * ("opt" in lines)
        figure.supxlabel(axes.get_xlabel() + key, fontsize="medium")
        figure.supylabel(axes.get_ylabel(), fontsize="medium")
        axes.set(xlabel="", ylabel="")

    marked = [result for result in results if result["anomaly"]]
    words = [f"{policy} goes from {line[0]['faults']:,} at {line[0]['frames']:,} to "
             f"{line[-1]['faults']:,} at {line[-1]['frames']:,}" for policy, line in lines.items()]
    words += [f"{r['policy']} has an anomaly at {r['frames']:,}" for r in marked[:10]]
    return Chart(figure, f"Line chart of page faults against frames: {'; '.join(words)}.")


def _against_copies(results: Sequence[Result], value: Callable[[Result], float],
                    unit: str) -> tuple[Any, style.Axes, str]:
    """A line for each policy and size: the figure, its axes, and the lines in words."""
    several_sizes = len(_distinct(results, "frames")) > 1
    lines = _lines(results, "copies", lambda result: str(result["policy"])
                   + (f", {result['frames']:,} frames" if several_sizes else ""))
    figure = style.new_figure(9, 3.6)
    axes = figure.subplots()
    words = []
    for index, (label, line) in enumerate(lines.items()):
        copies, values = [r["copies"] for r in line], list(map(value, line))
        axes.plot(copies, values, label=label, **style.line_style(index, len(lines), len(line)))
        words.append(f"{label} peaks at {max(values):,.0f}{unit} with "
                     f"{copies[values.index(max(values))]} and ends at {values[-1]:,.0f}{unit} "
                     f"with {copies[-1]}")
    style.size_axis(axes, "Processes (copies of the program)", _distinct(results, "copies"))
    style.legend_beside(axes)
    return figure, axes, "; ".join(words)


def faults_title(results: Sequence[Result]) -> str:
    """Says which chart faults() draws."""
    return (BY_FRAMES if len(_distinct(results, "frames")) > 1 else
            BY_PROCESSES if len(_distinct(results, "copies")) > 1 else BY_POLICY)


def faults(results: Sequence[Result]) -> Chart:
    """Faults against what varies. If frames and copies both do, it is for the most copies."""
    title = faults_title(results)
    if title == BY_PROCESSES:
        figure, axes, words = _against_copies(results, itemgetter("faults"), "")
        style.count_axis(axes, "Page faults", [result["faults"] for result in results])
        return Chart(figure, f"Line chart of page faults against processes: {words}.")
    copies = _distinct(results, "copies")[-1]
    busiest = [result for result in results if result["copies"] == copies]
    return _fault_lines(busiest) if title == BY_FRAMES else _fault_bars(busiest)


def _percent_in_ring_3(result: Result) -> float:
    return 100 * float(result["cpu_utilisation"])


def cpu_use(results: Sequence[Result]) -> Chart:
    """The thrashing curve."""
    figure, axes, words = _against_copies(results, _percent_in_ring_3, "%")
    axes.set(ylim=(0, 104), ylabel="CPU use (% of time in ring 3)")
    axes.grid(axis="y")
    return Chart(figure, f"Line chart of CPU use against processes: {words}.")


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
