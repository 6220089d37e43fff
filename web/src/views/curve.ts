// Faults against frames, with opt as the floor and Belady's anomaly ringed.

import { drawChart } from "../chart";
import { button, byId, count, element, fillTable, number, onResize, showCommand } from "../dom";
import { LIMITS, type Result } from "../protocol";
import { commandFor, replay, type Solution } from "../replay";
import { Task } from "../task";

const FLOOR = "opt";
const EVERY_SIZE_MAX = 16; // pages
const UNASKED_MAX = 40_000; // references, over all the runs

function sizesFor({ references, frames }: Solution): number[] {
  const pages = Math.max(references.names.length, 3);
  const sizes = new Set([frames]);
  for (let size = 1; size <= LIMITS.frames; size = pages > EVERY_SIZE_MAX ? 2 * size : size + 1) {
    sizes.add(size);
    if (size >= pages) break;
  }
  const least = Math.min(
    frames,
    Math.max(references.shares, references.start ? (references.frames ?? 0) : 0),
  );
  return [...sizes].filter((size) => size >= least).sort((a, b) => a - b);
}

export class Curve {
  private readonly task = new Task(byId("curve-status"));
  private draw = () => {};

  constructor(private readonly chooseFrames: (frames: number) => void) {
    onResize(byId("curve-chart"), () => this.draw());
  }

  stop(): void {
    this.task.stop();
  }

  show(solution: Solution): void {
    const sizes = sizesFor(solution);
    const floor = solution.references.shares ? [] : [FLOOR]; // it cannot share the frames out
    const policies = [...new Set([...solution.exercise.policies, ...floor])];
    const runs = policies.flatMap((policy) => sizes.map((frames) => ({ policy, frames })));
    const ask = byId("draw-curve");
    const start = () =>
      this.task.start("Drawing the curve", async (signal) => {
        ask.hidden = true;
        const outcomes = await replay(solution, runs, this.task, signal);
        const results = outcomes.map(({ result }) => result);
        byId("curve-result").hidden = false;
        this.draw = () => this.drawResults(results, policies, sizes, solution.frames);
        this.draw();
      });

    this.stop();
    this.draw = () => {};
    byId("curve-result").hidden = true;
    showCommand(
      byId("compare-command"),
      commandFor("compare", solution, `${policies}`, `${sizes}`),
    );
    ask.hidden = false;
    ask.textContent = `Draw it, from ${count(runs.length, "more run")}`;
    ask.onclick = start;
    if (runs.length * solution.references.count <= UNASKED_MAX) start();
  }

  private drawResults(results: Result[], policies: string[], sizes: number[], chosen: number) {
    const rows = policies.map((policy) => {
      const faults = results.filter((one) => one.policy === policy).map((one) => one.faults);
      const points = faults.map((y, x) => ({ x, y, ringed: x > 0 && y > faults[x - 1] }));
      return { policy, points };
    });
    const anomalies = rows.flatMap(({ policy, points }) =>
      points
        .filter(({ ringed }) => ringed)
        .map(({ x, y }) => {
          const before = `${number(points[x - 1].y)} with ${number(sizes[x - 1])}`;
          return `${policy} has ${count(y, "fault")} with ${count(sizes[x], "frame")}, but ${before}`;
        }),
    );
    const focused = (document.activeElement as HTMLElement).dataset.frames;

    drawChart(byId("curve-chart"), {
      lines: rows.map(({ policy, points }, index) =>
        policy === FLOOR
          ? { name: `${policy} (the floor)`, points, style: "floor" }
          : { name: policy, points, style: index },
      ),
      range: [0, sizes.length - 1],
      ticks: sizes.map((size, x) => ({ x, label: number(size) })),
      marks: [{ x: sizes.indexOf(chosen), label: "shown above" }],
      xTitle: "Frames",
      heightEm: 22,
      description: "Faults against frames. The table beside it has the numbers.",
    });
    byId("anomalies").className = anomalies.length ? "story anomaly" : "story";
    byId("anomalies").replaceChildren(
      element("b", "", anomalies.length ? "◯ Belady's anomaly: " : "No anomaly: "),
      anomalies.length ? `${anomalies.join("; ")}.` : "here, more frames never mean more faults.",
    );
    fillTable(byId("curve-numbers"), [
      [
        "frames",
        ...sizes.map((size) => {
          const choice = button("", () => this.chooseFrames(size), number(size));
          choice.dataset.frames = `${size}`;
          choice.ariaPressed = `${size === chosen}`;
          choice.title = `Step through it with ${count(size, "frame")}`;
          return choice;
        }),
      ],
      ...rows.map(({ policy, points }) => [
        policy,
        ...points.map(({ y, ringed }) => element("span", ringed ? "ringed" : "", number(y))),
      ]),
    ]);
    if (focused) document.querySelector<HTMLElement>(`[data-frames="${focused}"]`)?.focus();
  }
}
