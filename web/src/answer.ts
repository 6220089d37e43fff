// An outcome in the command's words: results.py, steps.explain and report/stepper.py are the
// originals, and tests/web holds the two alike.

import type { Data, Step as Shown } from "../../scripts/pagelab/report/templates/stepper.js";
import { catalog, policyNamed, settingNamed } from "./catalog";
import type { Frames, References, Release, Step } from "./protocol";
import { inputWords, legendOf, type Outcome, type Solution, settingWords } from "./replay";

const SOURCES: Record<string, string> = {
  zero: "filled with zeros",
  file: "read from its file",
  swap: "read from swap",
  copy: "copied, since it was shared",
};

/** Whether the input asks for something other than a count of faults. */
export const isQuestion = ({ question, start }: References) => question || start === "rbits";

export function conventions(outcomes: Outcome[], references: References): string {
  const chosen = outcomes.flatMap(({ result: { policy, settings } }) => {
    const names = policyNamed(policy)?.conventions ?? [];
    const isUsual = (name: string) => settings[name] === settingNamed(name)?.default;
    return names
      .filter((name) => !(catalog.named_when_set.includes(name) && isUsual(name)))
      .filter((name) => name !== "tick" || !names.includes("age_on") || isUsual("age_on"))
      .filter((name) => !(isQuestion(references) && ["tick", "load_ref"].includes(name)))
      .map((name) => `${name}=${settings[name]}`);
  });
  const words = [...new Set(chosen)].map((word) => (word === "tick=0" ? "tick=frames" : word));
  const tie = words.includes("tie=lru")
    ? "a tie in counts goes to the page used least recently"
    : words.includes("age_on=replacement")
      ? "aging's ties go to the first from the hand"
      : "a tie goes to the page loaded earliest";
  const [process] = outcomes[0].byProcess;
  return [
    `${catalog.starts[references.start ?? "empty"]}, cold faults count, ${tie}`,
    process && `replacement is ${process.frames ? "local" : "global"}`,
    words.join(", "),
  ]
    .filter(Boolean)
    .join("; ");
}

function withoutEvent<T extends object>(event: T): T {
  return Object.fromEntries(Object.entries(event).filter(([key]) => key !== "event")) as T;
}

export type Answer = ReturnType<typeof asJson>;

/** What `pagelab replay --json --steps` prints. */
export function asJson(outcome: Outcome, references: References) {
  const { result, trace, byProcess } = outcome;
  const { names, processes, readAs, start } = references;
  const name = (page: number | null) => (page === null ? null : names[page]);
  const named = <T extends Frames>(event: T) => ({
    ...(withoutEvent(event) as Omit<T, "frames">),
    frames: event.frames.map(name),
  });
  const steps = outcome.steps.map((step) => ({
    ...named(step),
    page: names[step.page],
    victim: name(step.victim),
    released: step.released.map((one) => ({ ...withoutEvent(one), page: names[one.page] })),
  }));
  const ticks = outcome.tables.map(named);
  const initial = ticks[0]?.tick === 0 ? ticks.shift() : undefined;
  const counters = ticks.at(-1)?.notes.slice(0, references.residents);

  return {
    schema: 1,
    ...withoutEvent(result),
    engine: "kernel",
    format: references.format,
    page_size: references.pageSize,
    pages: names.length,
    conventions: conventions([outcome], references),
    steps,
    ...(trace.length ? { trace } : {}),
    ...(readAs ? { read_as: readAs } : {}),
    ...(start ? { start } : {}),
    ...(initial ? { initial } : {}),
    ...(counters ? { ticks, counters } : {}),
    ...(references.question ? { next_victim: steps[0].victim, reason: steps[0].reason } : {}),
    ...(byProcess.length
      ? { by_process: byProcess.map((counts, index) => ({ name: processes[index], ...counts })) }
      : {}),
  };
}

function fate({ writeback, reason }: Step | Release): string {
  return (writeback ? " (dirty, so written back)" : "") + (reason ? `: ${reason}.` : ".");
}

function releases({ index, released }: Step, { names }: References): string[] {
  return released.map(
    (one) => `After time ${index + 1}, page ${names[one.page]} is released${fate(one)}`,
  );
}

function sentence(step: Step, fault: number, { names }: References): string {
  const [page, frame] = [names[step.page], step.frames.indexOf(step.page)];
  if (!step.fault) return `Hit, at time ${step.index + 1}: page ${page} is in frame ${frame}.`;

  let text = `Fault ${fault}, at time ${step.index + 1}: page ${page} takes `;
  text += frame < 0 ? "a frame" : `frame ${frame}`;
  text += step.victim === null ? ", which is free" : ` from page ${names[step.victim]}`;
  text += fate(step);
  const again = step.source === "zero" && !step.cold ? ", as it was never written" : "";
  return step.source ? `${text} Page ${page} is ${SOURCES[step.source]}${again}.` : text;
}

export function stepperData(solution: Solution): Data {
  const { references, frames, outcomes } = solution;
  const strings = [...references.names]; // so a page's number is its index; the notes follow

  function shown({ steps, tables }: Outcome): Shown[] {
    const dirtyPages = (step?: Frames) =>
      new Set(step?.frames.filter((_, frame) => step.dirty[frame]) as number[]);
    let faults = 0;

    return steps.map((step, index) => {
      const dirty = dirtyPages(step);
      const fault = step.fault ? ++faults : 0;
      return {
        ...step,
        fault,
        frame: step.frames.includes(step.page) ? step.frames.indexOf(step.page) : null,
        sentence: [sentence(step, fault, references), ...releases(step, references)].join(" "),
        written: [...dirtyPages(steps[index - 1] ?? tables[0])].filter((page) => !dirty.has(page)),
        notes: step.notes.map((note) => strings.push(note) - 1),
        referenced: step.referenced.join(""),
        dirty: step.dirty.join(""),
      };
    });
  }

  const runs = outcomes.map((outcome) => ({
    policy: outcome.result.policy,
    frames,
    legend: legendOf(outcome.result.policy),
    command: `replay ${settingWords(solution, outcome.result.policy, frames)}`,
    steps: shown(outcome),
  }));
  return {
    unit: "reference",
    runs,
    strings,
    size: frames,
    sizes: [frames],
    policies: runs.map(({ policy }) => policy),
    program: "./pagelab",
    input: inputWords(solution),
  };
}
