// Thrashing, live. The controls type into the kernel's shell, and the pictures are its samples.

import { remember, type View } from "../address";
import { catalog, policyNamed } from "../catalog";
import { drawChart } from "../chart";
import { byId, count, element, fillTable, number, onResize, showCommand } from "../dom";
import { Machine } from "../machine";
import { type KernelEvent, Refusal, type Sample } from "../protocol";
import { Task } from "../task";
import { SHELL } from "./shell";

const PAGES = 40;
const PROGRAM = `thrash ${PAGES} 500`;
const LATENCY_MS = 8;
const SAMPLE_MS = 200;
const SMOOTHING = 5; // samples
const SHOWN_SECONDS = 30;
const COLOURS = 12;

interface Load {
  copies: number;
  frames: number;
  policy: string;
  control: boolean;
}

const input = (id: string) => byId<HTMLInputElement>(id);

function chosen(): Load {
  return {
    copies: input("copies").valueAsNumber,
    frames: input("pool").valueAsNumber,
    policy: input("live-policy").value,
    control: input("load-control").checked,
  };
}

function stateOf({ suspended, paging }: Sample["owners"][number]): string {
  return suspended ? "■ suspended" : paging ? "○ waits for a page" : "▶ can run";
}

export class ThrashingView implements View {
  private readonly machine = new Machine();
  private readonly task = new Task(byId("thrashing-status"));
  private running?: Load;
  private samples: Sample[] = [];
  private history: { seconds: number; cpu: number; rate: number }[] = [];
  private marks: { x: number; label: string }[] = [];
  /** Oldest first. The first is shown as A. */
  private pids: number[] = [];
  private shellPid = 0;

  constructor() {
    // opt needs a future, which a running program does not have.
    const policies = catalog.policies.filter(({ needs }) => !needs.includes("future"));
    byId("live-policy").append(...policies.map(({ name }) => new Option(name)));
    input("live-policy").value = catalog.default_policy;
    byId("load").addEventListener("input", () => this.describe());
    byId("load").addEventListener("change", () => {
      this.describe();
      remember(this.query());
      this.setPaused(false);
      if (this.running) this.steer();
      else this.show(this.query());
    });
    byId("pause").addEventListener("click", () =>
      this.setPaused(byId("pause").ariaPressed !== "true"),
    );
    onResize(byId("cpu-chart"), () => this.drawCharts());
  }

  query(): URLSearchParams {
    const { copies, frames, policy, control } = chosen();
    return new URLSearchParams({
      view: "thrashing",
      copies: `${copies}`,
      frames: `${frames}`,
      policy,
      load_control: control ? "on" : "off",
    });
  }

  show(query: URLSearchParams): void {
    this.task.start("Booting", async (signal) => {
      this.load(query);
      query = new URLSearchParams(); // a restart keeps what the controls say then
      this.running = undefined;
      this.shellPid = 0;
      [this.samples, this.history, this.marks, this.pids] = [[], [], [], []];
      this.setPaused(false);
      this.drawCharts();

      const settings = `latency=${1000 * LATENCY_MS} sample_ms=${SAMPLE_MS} sample_frames=on`;
      const ended = this.machine.boot(
        { ...SHELL, commandLine: `${SHELL.commandLine} ${settings}`, pace: "all" },
        { event: (event) => this.take(event) },
        signal,
      );
      this.steer();
      await ended.finally(() => {
        if (!signal.aborted) this.running = undefined;
      });
      throw new Error("the machine has switched itself off");
    });
  }

  hide(): void {
    this.task.stop();
    this.running = undefined;
  }

  private load(query: URLSearchParams): void {
    const ids = { copies: "copies", frames: "pool", policy: "live-policy" };
    for (const [key, id] of Object.entries(ids)) {
      const [control, wanted] = [input(id), query.get(key)?.toLowerCase()];
      const before = control.value;
      control.value = wanted ?? before;
      if (wanted === undefined || control.value === wanted) continue;
      control.value = before;
      this.describe();
      const range = control.min
        ? `a number from ${control.min} to ${control.max}`
        : "one in the menu";
      throw new Refusal(`${key} cannot be '${wanted}' in this view: expected ${range}`);
    }
    if (query.has("load_control")) {
      input("load-control").checked = /^(on|1)$/i.test(query.get("load_control") ?? "");
    }
    this.describe();
  }

  private setPaused(paused: boolean): void {
    byId("pause").ariaPressed = `${paused}`;
    this.machine.pause(paused);
  }

  private describe(): void {
    const { copies, frames, policy, control } = chosen();
    const fits = copies * PAGES < frames;
    const tracked = policyNamed(policy)?.needs.includes("every-reference");

    byId("copies-shown").textContent = `${copies}`;
    byId("pool-shown").textContent = `${frames}`;
    byId("demand").className = `story ${fits ? "" : "anomaly"}`;
    byId("demand").replaceChildren(
      element("b", "", `${copies} × ${PAGES} pages of data, in ${frames} frames. `),
      fits
        ? "Once the pages are in, few faults remain. Add processes until they no longer fit."
        : control
          ? "They do not fit, so load control swaps whole processes out, and they take turns."
          : `They do not fit: each takes the others' pages, at ${LATENCY_MS} ms a page. Try load control.`,
    );
    byId("live-notes").textContent = tracked
      ? `${policy} must see every reference, and this emulator has no trap flag, so it runs with ` +
        "track=window: it sees only references to pages that have left a small window. The traps " +
        "take time from the programs."
      : "";
    showCommand(
      byId("thrash-command"),
      `./pagelab run --frames ${frames} --policy ${policy} --set latency=${1000 * LATENCY_MS}` +
        `${control ? " --set load_control=on" : ""}${tracked ? " --set track=window" : ""}` +
        ` --copies ${copies} ${PROGRAM} 2500`,
    );
  }

  /** Types the commands that make the machine what the controls say. */
  private steer(): void {
    const [was, now] = [this.running, chosen()];
    const settings = { frames: now.frames, policy: now.policy, load_control: +now.control };
    const set = `set ${Object.entries(settings).flat().join(" ")}`;
    const starts = Array<string>(now.copies).fill(`${PROGRAM} 99999999 &`);

    // The processes start together, as the command's do. Otherwise those that came first would
    // keep their pages by using them, and the CPU busy, however long the others waited.
    const curing = was && !was.control && now.control;
    const lines = curing ? [set] : [...(was ? ["kill -KILL all", "wait"] : []), set, ...starts];
    this.running = now;
    this.machine.type(lines.map((line) => `${line}\r`).join(""));

    const label =
      (was?.control !== now.control && `load control ${now.control ? "on" : "off"}`) ||
      (was?.policy !== now.policy && now.policy) ||
      (was?.frames !== now.frames && count(now.frames, "frame")) ||
      `${now.copies} process${now.copies > 1 ? "es" : ""}`;
    if (was) this.marks.push({ x: this.history.at(-1)?.seconds ?? 0, label });
  }

  private take(event: KernelEvent): void {
    if (event.event !== "sample") return;
    this.shellPid ||= event.owners[0].pid;
    const owners = event.owners.filter(({ pid }) => pid !== this.shellPid);

    this.pids = owners.map(({ pid }) => pid);
    this.samples = [...this.samples.slice(-SMOOTHING), event];
    const [earlier] = this.samples;
    const ms = event.time_ms - earlier.time_ms;
    if (ms) {
      const seconds = event.time_ms / 1000;
      this.history = this.history.filter((point) => point.seconds > seconds - SHOWN_SECONDS);
      this.history.push({
        seconds,
        cpu: Math.min(100, (event.user_us - earlier.user_us) / (10 * ms)),
        rate: (1000 * (event.faults - earlier.faults)) / ms,
      });
    }
    this.task.clear();
    this.drawCharts();
    this.drawSample({ ...event, owners });
  }

  private badge(pid: number | null): HTMLElement {
    const index = this.pids.indexOf(pid ?? -1);
    if (index < 0) return element("li", "badge", pid === null ? "·" : "–");
    return element("li", `badge tint-${index % COLOURS}`, String.fromCharCode(65 + index));
  }

  private drawSample({ owners, pool, disk_queue: queue }: Sample): void {
    byId("owners").replaceChildren(...pool.map((pid) => this.badge(pid)));
    byId("queue-now").textContent = count(queue, "request");
    byId("queue").replaceChildren(...Array.from({ length: queue }, () => element("li", "")));
    fillTable(byId("processes"), [
      ["", "state", "frames", "working set"],
      ...owners.map((owner) => [
        element("ul", "", this.badge(owner.pid)),
        stateOf(owner),
        number(owner.frames),
        `≈ ${number(owner.demand)}`,
      ]),
    ]);
  }

  private drawCharts(): void {
    const latest = this.history.at(-1);
    const start = Math.max(0, (latest?.seconds ?? 0) - SHOWN_SECONDS);
    const ticks = Array.from({ length: SHOWN_SECONDS + 2 }, (_, i) => Math.ceil(start) + i - 1)
      .filter((x) => x >= start && x <= start + SHOWN_SECONDS && x % 5 === 0)
      .map((x) => ({ x, label: `${x}` }));

    for (const [key, style, yUnit] of [
      ["cpu", 0, "%"],
      ["rate", 1, ""],
    ] as const) {
      const now = latest ? `≈ ${number(Math.round(latest[key]))}${yUnit}` : "";
      const points = this.history.map((point) => ({ x: point.seconds, y: point[key] }));
      byId(`${key}-now`).textContent = now;
      drawChart(byId(`${key}-chart`), {
        lines: [{ name: key, points, style, filled: true }],
        range: [start, start + SHOWN_SECONDS],
        ticks,
        xTitle: "The machine's time, in seconds",
        yUnit,
        yLeast: 100,
        heightEm: 15,
        marks: this.marks,
        description: `The last ${SHOWN_SECONDS} seconds, which end at ${now}`,
      });
    }
  }
}
