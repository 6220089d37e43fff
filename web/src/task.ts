// Work that takes time, and its place on the page: progress and Cancel, or what went wrong.

import { button, element } from "./dom";
import { Refusal } from "./protocol";

type Work = (signal: AbortSignal) => Promise<void>;

export class Task {
  private controller = new AbortController();
  private readonly bar = element("progress", "");
  private readonly doing = element("span", "");

  constructor(private readonly place: HTMLElement) {
    this.bar.ariaLabel = "Progress";
  }

  /** Stops any earlier work. Gives whether this one came to its end. */
  async start(doing: string, work: Work): Promise<boolean> {
    const again = () => this.start(doing, work);
    const cancel = () => {
      this.stop();
      this.say("notice", "Cancelled.", button("", again, "Run again"));
      this.place.querySelector("button")?.focus();
    };

    this.stop();
    const { signal } = this.controller;
    this.say("working", this.doing, this.bar, button("cancel", cancel, "Cancel"));
    this.progress(doing);
    try {
      await work(signal);
      if (!signal.aborted) this.clear();
      return !signal.aborted;
    } catch (error) {
      if (!signal.aborted) this.fail(error as Error, again);
      return false;
    }
  }

  progress(doing: string, share?: number): void {
    this.doing.textContent = doing;
    if (share === undefined) this.bar.removeAttribute("value");
    else this.bar.value = share;
  }

  stop(): void {
    this.controller.abort();
    this.controller = new AbortController();
    this.clear();
  }

  clear(): void {
    this.place.replaceChildren();
  }

  say(kind: string, ...content: (Node | string)[]): void {
    const box = element("div", `status ${kind}`, ...content);
    if (kind !== "working") box.role = "alert";
    this.place.replaceChildren(box);
  }

  fail(error: Error, again: () => void): void {
    const message = element("pre", "message", `pagelab: ${error.message}`);
    if (error instanceof Refusal) this.say("problem", message);
    else this.say("problem", message, button("restart", again, "Restart the machine"));
  }
}
