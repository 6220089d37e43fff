// The stepper, for the report and for web/. It only shows what the engine reported.
// Text reaches the page through textContent and append() alone, so it can never become markup.

/**
 * report/stepper.py describes the data. Pages and notes are indices into `strings`.
 * @typedef {{page: number, write: boolean, frame: number | null, fault: number, cold: boolean,
 *   victim: number | null, writeback: boolean, sentence: string, written: number[], pid?: number,
 *   frames?: (number | null)[], notes?: number[], referenced?: string, dirty?: string,
 *   hand?: number | null, state?: string}} Step
 * @typedef {{policy: string, frames: number, legend: string, command: string, steps: Step[]}} Run
 * @typedef {{unit: string, runs: Run[], strings: string[], size: number, sizes: number[],
 *   policies: string[], program: string, input: string}} Data
 * @typedef {{moved?: (position: number) => void, inspect?: (run: Run, fault: number) => void}} Hooks
 */

const HISTORY_ROWS_MAX = 8;
const EMPTY_FRAMES_MAX = 256;
const SWAP_SHOWN_MAX = 24;
const FIRST_PID = 2, COLOURS = 7; // so that a process has the colour that the chart gives it

const CONTROLS = `
  <div class="controls">
    <button id="first" type="button" title="Home">First</button>
    <button id="back" type="button" title="Left arrow">← Back</button>
    <button id="next" type="button" title="Right arrow" class="primary">Next →</button>
    <button id="next-fault" type="button" title="Shift and right arrow">Next fault</button>
    <button id="last" type="button" title="End">Last</button>
    <input id="slider" type="range" min="1" value="1" aria-label="Position">
    <output id="position"></output>
    <label id="sizes">Frames <select id="size"></select></label>
  </div>
  <div id="panels"></div>
  <p class="key">
    <span><b class="cold">○</b> cold fault: first use of the page</span>
    <span><b class="capacity">●</b> capacity fault: it had been evicted</span>
    <span id="bits"><b>R</b> referenced, <b>M</b> modified</span>
    <span><b>w</b> a write</span> <span>The keys ← and → step.</span>
  </p>`;
const PANEL = `
  <div class="heading">
    <select class="policy" aria-label="Policy"></select><h3></h3><span class="counts"></span>
  </div>
  <table class="history"></table>
  <p class="sentence" aria-live="polite"></p>
  <ol class="frames" aria-label="Frames"></ol>
  <p class="state"></p>
  <p class="swap"></p>
  <p class="debug">
    <button class="inspect" type="button"></button><span></span><code class="command"></code>
  </p>`;

/** @param {number} value */
export const number = value => value.toLocaleString("en-US");

/** @param {number} value @param {string} noun */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** @param {Step} step */
const kind = step => !step.fault ? "hit" : step.cold ? "cold" : "capacity";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {(Node | string)[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {Element} parent @param {string} selector */
const part = (parent, selector) => /** @type {HTMLInputElement} */ (parent.querySelector(selector));

/**
 * A line must not break inside an option, as it would after a hyphen.
 * @param {Element} code @param {string} command
 */
export function showCommand(code, command) {
  code.replaceChildren(...command.split(/( --[a-z-]+)/).flatMap((piece, index) =>
    index % 2 ? [" ", element("span", "option", piece.slice(1))] : piece));
}

/**
 * -1 or 1 for an arrow key that is meant for what `root` shows, and else 0.
 * @param {KeyboardEvent} event @param {HTMLElement} root
 */
export function arrowDirection(event, root) {
  const typing = event.target instanceof Element &&
    event.target.matches("textarea, input:not([type=range]), [role=tab]");
  if (event.altKey || event.ctrlKey || event.metaKey || typing || !root.offsetParent) return 0;
  return {ArrowLeft: -1, ArrowRight: 1}[event.key] ?? 0;
}

/**
 * Without a frame table, all that is known of a frame is the latest fault that filled it.
 * @param {Run} run @param {Step[]} steps @returns {(Step | null)[]}
 */
function latestFills(run, steps) {
  const frames = Array(Math.min(run.frames, EMPTY_FRAMES_MAX)).fill(null);
  for (const step of steps) {
    if (step.frame !== null) frames[step.frame] = step;
  }
  return Array.from(frames, step => step ?? null);
}

export class Stepper {
  position = 0;
  /** @type {Data} */
  data = {unit: "", runs: [], strings: [], size: 0, sizes: [], policies: [], program: "", input: ""};
  /** @type {HTMLElement[]} */
  panels = [];

  /** @param {HTMLElement} root @param {Hooks} hooks */
  constructor(root, hooks = {}) {
    this.root = root;
    this.hooks = hooks;
    root.innerHTML = CONTROLS;
    for (const [id, act] of Object.entries({
      first: () => this.go(0), back: () => this.go(this.position - 1),
      next: () => this.go(this.position + 1), "next-fault": () => this.toFault(1),
      last: () => this.go(Infinity),
    })) part(root, `#${id}`).addEventListener("click", act);
    const slider = part(root, "#slider");
    slider.addEventListener("input", () => this.go(slider.valueAsNumber - 1));
    part(root, "#size").addEventListener("change", () => this.go(this.position));
    document.addEventListener("keydown", event => this.pressKey(event));
    window.addEventListener("resize", () => root.offsetParent && this.go(this.position));
  }

  /** @param {Data} data */
  show(data, position = 0) {
    const {root} = this;
    this.data = data;
    part(root, "#size").replaceChildren(
      ...data.sizes.map(size => new Option(number(size), `${size}`, false, size === data.size)));
    part(root, "#sizes").hidden = data.sizes.length === 1;
    part(root, "#next-fault").hidden = data.unit === "fault";
    part(root, "#bits").hidden = !data.runs[0].steps[0]?.notes;
    this.panels = data.policies.slice(0, 2).map(policy => this.makePanel(policy));
    part(root, "#panels").replaceChildren(...this.panels);
    this.go(position);
  }

  /** @param {string} policy */
  makePanel(policy) {
    const panel = element("div", "panel");
    panel.innerHTML = PANEL;
    const choice = part(panel, ".policy");
    choice.append(...this.data.policies.map(name => new Option(name)));
    choice.value = part(panel, "h3").textContent = policy;
    choice.hidden = this.data.policies.length <= 2;
    part(panel, "h3").hidden = !choice.hidden;
    choice.addEventListener("change", () => this.go(this.position));
    return panel;
  }

  /** @param {number | null} index */
  text = index => index === null ? "" : this.data.strings[index];

  /** @param {HTMLElement} panel */
  runOf(panel) {
    const policy = part(panel, ".policy").value, frames = Number(part(this.root, "#size").value);
    return /** @type {Run} */ (
      this.data.runs.find(run => run.policy === policy && run.frames === frames));
  }

  /**
   * The textbook's table, for as many steps around this one as fit.
   * @param {Element} table @param {Run} run @param {number} now
   */
  drawHistory(table, run, now) {
    const label = (/** @type {Step} */ step) => this.text(step.page) + (step.write ? "w" : "");
    const widest = Math.max(1, ...run.steps.map(step => label(step).length));
    const em = Number.parseFloat(getComputedStyle(table).fontSize);
    const fitting = Math.max(1, Math.floor((table.clientWidth / em - 4.3) / (0.61 * widest + 0.6)));
    const first = Math.max(0, Math.min(now - Math.floor(fitting * 0.7), run.steps.length - fitting));

    /** @type {(name: string, heading: string, content: (step: Step) => string,
     *          classOf?: (step: Step) => string) => Element} */
    const row = (name, heading, content, classOf = () => "") => {
      const header = element("th", "", heading);
      header.scope = "row";
      return element("tr", name, header, ...run.steps.slice(first, first + fitting).map((step, i) => {
        const index = first + i, shown = index <= now || name === "pages";
        const when = index > now ? "later" : index === now ? "now" : "";
        const cell = element("td", `${when} ${shown ? classOf(step) : ""}`, shown ? content(step) : "");
        cell.addEventListener("click", () => this.go(index));
        return cell;
      }));
    };

    const rows = this.data.unit === "reference" && run.frames <= HISTORY_ROWS_MAX ? run.frames : 0;
    table.replaceChildren(
      row("pages", "page", label),
      ...Array.from({length: rows}, (_, frame) => row("frame", `frame ${frame}`,
        step => this.text(step.frames?.[frame] ?? null),
        step => step.frame === frame ? kind(step) : "")),
      row("faults", "fault", step => ({hit: "", cold: "○", capacity: "●"})[kind(step)], kind),
      row("victims", "victim", step => this.text(step.victim)));
  }

  /** @param {HTMLElement} list @param {Run} run @param {Step[]} steps */
  drawFrames(list, run, steps) {
    const step = steps[steps.length - 1], {referenced, dirty, notes} = step;
    const fills = step.frames ? [] : latestFills(run, steps);
    const bit = (/** @type {string} */ name, /** @type {string} */ value) =>
      element("span", value === "1" ? "bit set" : "bit", `${name}=${value}`);

    list.style.setProperty("--name", `${Math.max(...run.steps.map(one => this.text(one.page).length))}`);
    const few = step.frames && run.frames <= HISTORY_ROWS_MAX;
    list.className = few ? "frames" : step.frames ? "frames many" : "frames plain";
    list.replaceChildren(...(step.frames ?? fills.map(fill => fill?.page ?? null)).map((page, frame) => {
      const heading = element("span", "number", few ? `frame ${frame}` : `${frame}`);
      const card = element("li", frame === step.frame ? kind(step) : "", heading,
                           element("span", "page", this.text(page)));
      const pid = fills[frame]?.pid;
      if (pid) card.classList.add(`owner-${(pid - FIRST_PID) % COLOURS}`);
      if (frame === step.hand) {
        heading.append(element("span", "hand", "▼ hand"));
        card.classList.add("at-hand");
      }
      if (referenced && dirty && notes && page !== null) {
        card.append(bit("R", referenced[frame]), bit("M", dirty[frame]),
                    element("span", "remark", this.text(notes[frame])));
      }
      return card;
    }));
    const touched = list.children[step.frame ?? -1];
    if (touched instanceof HTMLElement) list.scrollTop = touched.offsetTop - list.clientHeight / 2;
  }

  /** @param {Element} line @param {Step[]} steps */
  drawSwap(line, steps) {
    const out = new Set(), written = new Set();
    for (const step of steps) {
      for (const page of step.written) written.add(page);
      if (written.has(step.victim)) out.add(step.victim);
      out.delete(step.page);
    }
    const frames = steps.at(-1)?.frames; // a released page leaves them without being a victim
    for (const page of written) if (frames && !frames.includes(page)) out.add(page);
    const shown = [...out].slice(-SWAP_SHOWN_MAX), more = out.size - shown.length;
    line.replaceChildren("Only on disk (swap): ",
                         ...shown.flatMap(page => [element("span", "", this.text(page)), " "]),
                         more ? `and ${number(more)} more` : out.size ? "" : "nothing");
  }

  /** @param {HTMLElement} panel */
  drawPanel(panel) {
    const run = this.runOf(panel), steps = run.steps.slice(0, this.position + 1), step = steps.at(-1);
    const latest = Math.max(0, ...steps.map(earlier => earlier.fault));
    const ended = !step || this.position >= run.steps.length;

    part(panel, ".counts").textContent = [
      count(latest, "fault"), count(steps.filter(one => one.victim !== null).length, "eviction"),
      count(steps.filter(one => one.writeback).length, "dirty victim")].join(" · ");
    part(panel, ".sentence").className = `sentence ${ended ? "" : kind(step)}`;
    part(panel, ".sentence").textContent =
      ended ? `This run had only ${count(latest, "fault")}.` : step.sentence;
    part(panel, ".debug").hidden = !latest;
    if (!step) return;
    this.drawHistory(part(panel, ".history"), run, steps.length - 1);
    this.drawFrames(part(panel, ".frames"), run, steps);
    this.drawSwap(part(panel, ".swap"), steps);
    part(panel, ".state").textContent =
      [step.state, step.notes && run.legend && `Under each page: ${run.legend}`].filter(Boolean).join(". ");

    const fault = step.fault || latest, inspect = part(panel, ".inspect");
    inspect.hidden = !this.hooks.inspect;
    inspect.textContent = `Look inside fault ${number(fault)}`;
    inspect.onclick = () => this.hooks.inspect?.(run, fault);
    part(panel, ".debug > span").textContent = `Stop gdb at ${step.fault ? "this" : "the latest"} fault:`;
    showCommand(part(panel, ".debug code"),
                `${this.data.program} debug --fault ${fault} ${run.command} ${this.data.input}`);
  }

  length() {
    return Math.max(1, ...this.panels.map(panel => this.runOf(panel).steps.length));
  }

  /** @param {number} wanted */
  go(wanted) {
    const {root, data} = this, last = this.length() - 1;
    const position = Math.max(0, Math.min(wanted, last));
    // Among several processes, the nth fault to end need not be fault n.
    const unit = data.unit === "fault" && data.runs.some(run => run.steps[0]?.pid) ? "step" : data.unit;

    this.position = position;
    part(root, "#slider").max = `${last + 1}`;
    part(root, "#slider").value = `${position + 1}`;
    part(root, "#position").textContent = `${unit} ${number(position + 1)} of ${number(last + 1)}`;
    for (const id of ["#first", "#back"]) part(root, id).ariaDisabled = `${position === 0}`;
    for (const id of ["#next", "#next-fault", "#last"]) part(root, id).ariaDisabled = `${position === last}`;
    for (const panel of this.panels) this.drawPanel(panel);
    this.hooks.moved?.(position);
  }

  /**
   * Goes to the nearest step in that direction at which either side faults.
   * @param {number} direction
   */
  toFault(direction) {
    let index = this.position + direction;
    while (index > 0 && index < this.length() &&
           !this.panels.some(panel => this.runOf(panel).steps[index]?.fault)) {
      index += direction;
    }
    this.go(index);
  }

  /** @param {KeyboardEvent} event */
  pressKey(event) {
    const direction = arrowDirection(event, this.root);
    const end = {Home: 0, End: Infinity}[event.key];
    const inside = event.target instanceof Node && this.root.contains(event.target);
    if (direction && event.shiftKey) this.toFault(direction);
    else if (direction) this.go(this.position + direction);
    else if (end !== undefined && inside && !event.ctrlKey) this.go(end);
    else return;
    event.preventDefault(); // or a focused slider or menu would move as well
  }
}
