// Replays an exercise on the kernel, as scripts/pagelab/machine/ does in QEMU.

import { catalog, policyNamed, settingNamed } from "./catalog";
import { count, number, quote } from "./dom";
import { Machine } from "./machine";
import {
  type KernelEvent,
  LIMITS,
  type ProcessCounts,
  type References,
  Refusal,
  type Release,
  type Result,
  type Step,
  type Table,
} from "./protocol";
import type { Task } from "./task";

export interface Exercise {
  input: string | File;
  state: string;
  policies: string[];
  frames: string;
  /** KEY=VALUE words, for the kernel. */
  settings: string[];
  /** For the reader. */
  options: [name: string, value: string][];
  /** Keys of the address that mean nothing here. */
  ignored: string[];
}

export interface Problem {
  exercise: Exercise;
  references: References;
  frames: number;
}

export interface Outcome {
  result: Result;
  steps: Step[];
  /** The `fault` events, if the user asked for them. */
  trace: KernelEvent[];
  tables: Table[];
  byProcess: ProcessCounts[];
}

/** One outcome for each of the exercise's policies. */
export type Solution = Problem & { outcomes: Outcome[] };

export interface Run {
  policy: string;
  frames: number | string;
  settings?: string[];
}

// The kernel's needs, from docs/protocol.md.
const [KERNEL_MIB, SPARE_MIB] = [24, 8];
const [BYTES_A_FRAME, BYTES_A_PAGE, PAGE_SIZE, MIB] = [4200, 128, 4096, 1 << 20];

// A step costs as much to report as its frames and STEP_CELLS more.
const [STEPS_MAX, STEP_CELLS, CELLS_MAX] = [1000, 24, 60_000];
const BRIEF = 1000; // references, over all the runs of a boot
const LONG = 20_000; // references; a longer replay reports some faults, to show its progress
const PROGRESS = ["trace=on", "trace_every=101"];
const [EXIT_USAGE, EXIT_KILLED] = [2, 128 + 9]; // it could not begin; it lacked memory

const machine = new Machine();

const keyOf = (word: string) => word.split("=")[0];
const isForBoot = (word: string) => settingNamed(keyOf(word))?.boot_only;

function numberIn(settings: string[], name: string): number | undefined {
  const word = settings.findLast((one) => keyOf(one) === name);
  return word && /=\d+$/.test(word) ? Number(word.split("=")[1]) : undefined;
}

function sizeMachine({ exercise, references }: Problem, runs: Run[]) {
  const pages = references.names.length;
  const frames = Math.max(...runs.map((run) => Number(run.frames) || 0));
  const swap =
    numberIn(exercise.settings, "swap") ??
    Math.max(Number(settingNamed("swap")?.default), Math.floor((pages * PAGE_SIZE) / MIB) + 2);
  const bytes = frames * BYTES_A_FRAME + pages * BYTES_A_PAGE + 2 * references.words.length;
  const memoryMib = KERNEL_MIB + SPARE_MIB + swap + Math.ceil(bytes / MIB);

  if (frames > LIMITS.frames) {
    throw new Refusal(
      `a tab takes at most ${count(LIMITS.frames, "frame")}; the command takes more`,
    );
  }
  if (memoryMib > LIMITS.memoryMib) {
    throw new Refusal(
      `this needs ${memoryMib} MiB (${swap} for swap, and ${count(pages, "page")}), and a tab ` +
        `has ${LIMITS.memoryMib}; the command has more`,
    );
  }
  return { swap, memoryMib };
}

function failureOf({ policy, exit_status: status }: Result, said: string, wrote: boolean): Error {
  if (status === EXIT_USAGE && !wrote) return new Refusal(said); // the scene was refused
  const message = `the replay under ${policy} failed with status ${status}:\n${said}`;
  return [EXIT_USAGE, EXIT_KILLED].includes(status) ? new Refusal(message) : new Error(message);
}

/** Makes the runs in one boot. `watch` hears every event. */
export async function replay(
  problem: Problem,
  runs: Run[],
  task: Task,
  signal: AbortSignal,
  watch?: (event: KernelEvent) => void,
): Promise<Outcome[]> {
  const { exercise, references } = problem;
  const { swap, memoryMib } = sizeMachine(problem, runs);
  const common = [`swap=${swap}`, ...exercise.settings.filter((word) => !isForBoot(word))];
  const traces = exercise.settings.some((word) => keyOf(word) === "trace");
  const progress = references.count > LONG && !traces ? PROGRESS : [];
  const jobs = runs.map(({ policy, frames, settings = [] }) => {
    const words = [...common, `policy=${policy}`, `frames=${frames}`, ...settings, ...progress];
    return `set ${words.join(" ")}\nstart replay -f .references\nwait\n`;
  });
  const outcomes: Outcome[] = [];
  const empty = (): Omit<Outcome, "result"> => ({
    steps: [],
    trace: [],
    tables: [],
    byProcess: [],
  });
  let [next, released, said, wrote] = [empty(), [] as Release[], "", false];

  let failure: Error | undefined;

  function showProgress(made: number): void {
    const run = runs[outcomes.length];
    if (!run) return;
    task.progress(
      `${run.policy} with ${count(Number(run.frames), "frame")}: ` +
        `reference ${number(made)} of ${number(references.count)}`,
      (outcomes.length + made / references.count) / runs.length,
    );
  }

  function take(event: KernelEvent): void {
    watch?.(event);
    if (event.event === "fault") showProgress(event.time);
    if (event.event === "fault" && traces) next.trace.push(event);
    if (event.event === "release") released.push(event);
    if (event.event === "table") next.tables.push(event);
    if (event.event === "by_process") next.byProcess = event.processes;
    if (event.event === "step") next.steps.push({ ...event, released: released.splice(0) });
    if (event.event === "output" || event.event === "message") said += `${event.text.trim()}\n`;
    wrote ||= event.event === "output";
    if (event.event !== "result") return;
    outcomes.push({ ...next, result: event });
    if (event.exit_status) failure ??= failureOf(event, said.trim(), wrote);
    [said, wrote] = ["", false];
    [next, released] = [empty(), []];
    showProgress(0);
  }

  const commandLine = [...exercise.settings.filter(isForBoot), "console=events"].join(" ");
  await machine.boot(
    {
      programs: "replay.tar",
      jobs: jobs.join(""),
      references: references.words,
      commandLine,
      memoryMib,
      brief: runs.length * references.count <= BRIEF,
      pace: "none",
    },
    { event: take },
    signal,
  );
  if (failure) throw failure;
  return outcomes;
}

function usualFrames({ input, policies }: Exercise, references: References) {
  const { frames, residents, names } = references;
  const isFixed = frames && frames !== residents;
  if (!isFixed && policies.every((name) => policyNamed(name)?.shrinks)) return names.length;
  return (
    frames ?? (typeof input === "string" ? catalog.typed_frames : settingNamed("frames")?.default)
  );
}

let latest: { key: string; input: string | File; solution: Solution } | undefined;

/** The first two views share the answer. */
export async function solve(exercise: Exercise, task: Task, signal: AbortSignal) {
  const { input, state, policies, settings } = exercise;
  const key = JSON.stringify(exercise);
  if (latest?.key === key && latest.input === input) return latest.solution;

  const options = exercise.options.map((pair) => pair.join("="));
  if (exercise.frames) options.push(`frames=${exercise.frames}`);
  if (typeof input === "string" && !input.includes("\n")) options.push("arguments=1");
  const references = await machine.read({ input, state, options }, signal);
  const frames = exercise.frames || `${usualFrames(exercise, references)}`;
  const affordable = CELLS_MAX / ((Number(frames) || 0) + STEP_CELLS);
  const steps =
    numberIn(settings, "steps") || Math.min(references.count, STEPS_MAX, Math.ceil(affordable));
  const problem = { exercise, references, frames: Number(frames) };
  const runs = policies.map((policy) => ({
    policy,
    frames,
    settings: [`steps=${Math.min(steps, STEPS_MAX)}`],
  }));

  const solution: Solution = { ...problem, outcomes: await replay(problem, runs, task, signal) };
  latest = { key, input, solution };
  return solution;
}

export function settingWords({ exercise }: Problem, policy: string, frames: number | string) {
  const settings = exercise.settings.flatMap((word) => ["--set", quote(word)]);
  return ["--frames", frames, "--policy", policy, ...settings].join(" ");
}

export function inputWords({ exercise }: Problem): string {
  const { input, state } = exercise;
  const option = ([name, value]: string[]) =>
    `--${name}${value.startsWith("-") ? "=" : " "}${quote(value)}`;
  const text = typeof input === "string" ? input.trim() : "";
  const words = /\n|(^|\s)-[^\d>]/.test(text) ? [text] : (text.match(/\S+/g) ?? []);

  return [
    ...exercise.options.map(option),
    ...(state ? [`--state <(echo ${quote(state)})`] : []),
    ...(typeof input === "string" ? words.map(quote) : [option(["file", input.name])]),
  ].join(" ");
}

export function commandFor(
  name: string,
  problem: Problem,
  policy: string,
  frames: number | string,
) {
  return `./pagelab ${name} ${settingWords(problem, policy, frames)} ${inputWords(problem)}`;
}

export const legendOf = (policy: string) => policyNamed(policy)?.legend ?? "";
