// A line chart. Lines differ in their dashes and markers as well as in colour.

import { element, number, svg } from "./dom";

export interface Line {
  name: string;
  points: { x: number; y: number; ringed?: boolean }[];
  /** A place among the styles in style/chart.css, or "floor". */
  style: number | "floor";
  filled?: boolean;
}

export interface Chart {
  lines: Line[];
  range: [number, number];
  ticks: { x: number; label: string }[];
  xTitle: string;
  yUnit?: string;
  yLeast?: number;
  heightEm: number;
  /** Upright lines. */
  marks?: { x: number; label: string }[];
  description: string;
}

const MARKERS = [
  "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0",
  "M-3.5 -3.5h7v7h-7z",
  "M0 -5l5 8h-10z",
  "M0 -5l5 5l-5 5l-5 -5z",
];

/** 1, 2 or 5 times a power of ten, to part an axis in at most five. */
function roundStep(most: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, most / 5)));
  return power * ([1, 2, 5].find((factor) => factor * power * 5 >= most) ?? 10);
}

function marker(line: Line, x: number, y: number): SVGElement[] {
  if (line.style === "floor" || line.filled) return [];
  const d = MARKERS[line.style % MARKERS.length];
  return [svg("path", { d, class: "marker", transform: `translate(${x} ${y})` })];
}

const styleOf = ({ style }: Line) => `series ${style === "floor" ? style : `style-${style % 7}`}`;

function legend(lines: Line[]): HTMLElement {
  const sample = (line: Line) =>
    svg(
      "svg",
      { width: 34, height: 12, class: styleOf(line) },
      svg("path", { d: "M0 6h34", class: "line" }),
      ...marker(line, 17, 6),
    );
  return element("p", "key", ...lines.map((line) => element("span", "", sample(line), line.name)));
}

export function drawChart(place: HTMLElement, chart: Chart): void {
  const em = Number.parseFloat(getComputedStyle(place).fontSize);
  const most = Math.max(chart.yLeast ?? 1, ...chart.lines.flatMap((l) => l.points.map((p) => p.y)));
  const step = roundStep(most);
  const top = Math.ceil(most / step) * step;
  const yLabel = (value: number) => number(value) + (chart.yUnit ?? "");
  const [width, height] = [place.clientWidth, chart.heightEm * em];
  const [left, right] = [(0.65 * yLabel(top).length + 1.2) * em, width - 1.5 * em];
  const [above, below] = [2.5 * em, height - 3 * em];
  const [first, last] = chart.range;
  const across = (x: number) => left + ((x - first) / (last - first || 1)) * (right - left);
  const up = (y: number) => below - (y / top) * (below - above);
  const text = (x: number, y: number, anchor: string, words: string) =>
    svg("text", { x, y, "text-anchor": anchor }, words);
  const parts: SVGElement[] = [];

  for (let y = 0; y <= top; y += step) {
    parts.push(svg("path", { d: `M${left} ${up(y)}H${right}`, class: y ? "grid" : "axis" }));
    parts.push(text(left - 0.8 * em, up(y) + 0.35 * em, "end", yLabel(y)));
  }
  let free = 0; // where the last label ended
  for (const { x, label } of chart.ticks) {
    const half = (0.33 * label.length + 0.2) * em;
    if (across(x) - half < free) continue;
    free = across(x) + half;
    parts.push(text(across(x), below + 1.4 * em, "middle", label));
  }
  parts.push(text((left + right) / 2, height - 0.3 * em, "middle", chart.xTitle));

  for (const line of chart.lines.filter(({ points }) => points.length)) {
    const spots = line.points.map(({ x, y }) => [across(x), up(y)]);
    const d = `M${spots.join("L")}`;
    const group = svg("g", { class: styleOf(line) });
    if (line.filled || line.style === "floor") {
      group.append(svg("path", { d: `${d}V${below}H${spots[0][0]}z`, class: "area" }));
    }
    group.append(svg("path", { d, class: "line" }));
    spots.forEach(([cx, cy], index) => {
      group.append(...marker(line, cx, cy));
      if (line.points[index].ringed) group.append(svg("circle", { cx, cy, r: 11, class: "ring" }));
    });
    parts.push(group);
  }

  const starts = [width, width]; // of the leftmost label in each of two rows
  for (const { x, label } of (chart.marks ?? []).filter(({ x }) => x >= first).reverse()) {
    const half = 0.3 * label.length * em;
    const middle = Math.max(half, Math.min(across(x), width - half));
    const row = starts.findIndex((start) => middle + half <= start);
    parts.push(svg("path", { d: `M${across(x)} ${above - 0.3 * em}V${below}`, class: "mark" }));
    if (row < 0) continue;
    starts[row] = middle - half;
    parts.push(text(middle, (1.9 - 1.1 * row) * em, "middle", label));
  }

  const picture = svg("svg", { width, height, role: "img", "aria-label": chart.description });
  picture.append(...parts);
  place.replaceChildren(picture, ...(chart.lines.length > 1 ? [legend(chart.lines)] : []));
}
