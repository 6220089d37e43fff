// An exercise: the totals, the stepper that `pagelab report` has too, and the curve.

import { changed, navigate, remember, type View } from "../address";
import { asJson, conventions, isQuestion, stepperData } from "../answer";
import { byId, count, element, number, Stepper, showCommand } from "../dom";
import type { Question } from "../question";
import { commandFor, type Solution, solve } from "../replay";
import { Task } from "../task";
import { Curve } from "./curve";
import { total } from "./total";

declare global {
  interface Window {
    /** For scripts: the first policy's answer, and every policy's. */
    pagelabResult?: object;
    pagelabResults?: object[];
  }
}

/** Solves the form's exercise, and keeps `window.pagelabResult` in step. */
export async function answerTo(question: Question, task: Task, signal: AbortSignal) {
  window.pagelabResult = window.pagelabResults = undefined;
  const solution = await solve(question.exercise(), task, signal).catch((error: Error) => {
    if (error.message.includes("give --state")) byId("as-state").hidden = false;
    throw error;
  });
  signal.throwIfAborted();
  window.pagelabResults = solution.outcomes.map((one) => asJson(one, solution.references));
  window.pagelabResult = window.pagelabResults[0];
  byId<HTMLInputElement>("frames").placeholder = `${solution.frames}`;
  return solution;
}

export function notesOn({ exercise, references }: Solution): string[] {
  const { ignored } = exercise;
  const unknown = `The address has ${ignored.join(", ")}, which means nothing here and was ignored.`;
  return [...references.notes.map((note) => `Note: ${note}`), ...(ignored.length ? [unknown] : [])];
}

export class ExerciseView implements View {
  private readonly task = new Task(byId("exercise-status"));
  private readonly curve: Curve;
  private readonly stepper: Stepper;
  private place = { edition: -1, step: 0 };

  constructor(private readonly question: Question) {
    this.curve = new Curve((frames) => question.ask(changed(question.query, { frames })));
    this.stepper = new Stepper(byId("stepper"), {
      moved: (position) => {
        this.place.step = position && position + 1;
        remember(this.query());
      },
      inspect: ({ policy }, fault) =>
        navigate(this.query(), changed(question.query, { view: "fault", of: policy, fault })),
    });
  }

  query(): URLSearchParams {
    const step = this.place.edition === this.question.edition && this.place.step;
    return changed(this.question.query, { step: step || "" });
  }

  show(query: URLSearchParams): void {
    this.question.load(query);
    this.place = { edition: this.question.edition, step: Number(query.get("step")) || 0 };
    this.curve.stop();
    this.task.start("Starting the kernel", async (signal) => {
      byId("answer").ariaBusy = "true";
      try {
        this.draw(await answerTo(this.question, this.task, signal));
      } catch (error) {
        if (!signal.aborted) byId("answer").hidden = true;
        throw error;
      }
    });
  }

  hide(): void {
    this.task.stop();
    this.curve.stop();
  }

  private draw(solution: Solution): void {
    const { references, outcomes, frames } = solution;
    const answers = outcomes.map((outcome) => asJson(outcome, references));
    const stepped = outcomes[0].steps.length;
    const notes = notesOn(solution);
    const size = references.pageSize ? `, pages of ${number(references.pageSize)} bytes` : "";
    const readAs = references.readAs && `, read as ${references.readAs}`;

    if (stepped < references.count) {
      notes.push(
        `The totals are of all the references; the steps are the first ${number(stepped)}.`,
      );
    }
    byId("answer").hidden = false;
    byId("answer").ariaBusy = null;
    byId("totals").replaceChildren(...answers.map(total));
    byId("notes").replaceChildren(...notes.map((note) => element("li", "", note)));
    byId("stepper").hidden = references.start === "rbits";
    this.stepper.show(stepperData(solution), Math.floor(this.place.step) - 1);
    showCommand(byId("replay-command"), commandFor("replay", solution, answers[0].policy, frames));
    byId("provenance").textContent =
      `Input: ${count(references.count, "reference")} to ${count(references.names.length, "page")} ` +
      `(format ${references.format}${size})${readAs}. Engine: the kernel, taking real page faults in this ` +
      `tab. Conventions: ${conventions(outcomes, references)}.`;
    byId("curve").hidden = byId("compare-command").hidden = isQuestion(references);
    if (!isQuestion(references)) this.curve.show(solution);
  }
}
