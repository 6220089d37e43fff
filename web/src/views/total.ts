// One policy's answer in a line, and the tables that some inputs add to it.

import type { Answer } from "../answer";
import { policyNamed } from "../catalog";
import { count, element, fillTable, number } from "../dom";

function table(caption: string, rows: string[][]): HTMLElement {
  const made = element("table", "numbers");
  fillTable(made, rows);
  made.createCaption().append(caption);
  return element("div", "scroll", made);
}

function summary(answer: Answer): [headline: string, ...rest: string[]] {
  const { policy, faults, references, next_victim: victim, counters, ticks } = answer;

  if (victim === null) return ["no page goes next", "a frame is free"];
  if (victim !== undefined) {
    const dirty = answer.steps[0].writeback ? "it is dirty, so written back" : "";
    return [`page ${victim} goes next`, answer.reason ?? "", dirty];
  }
  if (counters && ticks) return [counters.join(", "), `after ${count(ticks.length, "tick")}`];
  return [
    count(faults, "fault"),
    `${((100 * faults) / references).toFixed(1)}% of ${count(references, "reference")}`,
    count(references - faults, "hit"),
    count(answer.evictions, "eviction"),
    count(answer.writebacks, "write-back"),
    policyNamed(policy)?.shrinks ? `${answer.mean_resident.toFixed(2)} resident on average` : "",
  ];
}

function* tables(answer: Answer): Iterable<HTMLElement> {
  const { initial, ticks, counters, by_process: processes } = answer;

  if (ticks && counters) {
    yield table(`After each tick: ${policyNamed(answer.policy)?.legend}`, [
      ["tick", ...ticks.map(({ tick }) => `${tick}`)],
      ...counters.map((_, at) => [`page ${ticks[0].frames[at]}`, ...ticks.map((t) => t.notes[at])]),
    ]);
  } else if (initial) {
    const used = [...initial.frames.keys()].filter((frame) => initial.frames[frame] !== null);
    const row = (name: string, cells: unknown[]) => [name, ...used.map((at) => `${cells[at]}`)];
    yield table("At the start", [
      ["frame", ...used.map((frame) => `${frame === initial.hand ? "▼ " : ""}${frame}`)],
      row("page", initial.frames),
      row("R", initial.referenced),
      row("M", initial.dirty),
      ...(initial.notes.some(Boolean) ? [row("note", initial.notes)] : []),
    ]);
  }
  if (processes && answer.next_victim === undefined) {
    const keys = (["references", "faults", "frames"] as const).slice(
      0,
      processes[0].frames ? 3 : 2,
    );
    yield table("By process", [
      ["process", ...keys],
      ...processes.map((one) => [one.name, ...keys.map((key) => number(one[key]))]),
    ]);
  }
}

export function total(answer: Answer): HTMLElement {
  const [headline, ...rest] = summary(answer);
  return element(
    "div",
    "total",
    element("b", "", `${answer.policy}: ${headline}`),
    " ",
    element("span", "quiet", rest.filter(Boolean).join(" · ")),
    ...tables(answer),
  );
}
