// The stepper. It only shows what the engine reported: report/stepper.py describes the data.
// Text reaches the page through textContent and append() alone, so it can never become markup.
"use strict";

const data = JSON.parse(document.getElementById("stepper-data").textContent);
const byId = id => document.getElementById(id);
const text = index => index === null ? "" : data.strings[index];
const number = value => value.toLocaleString("en-US");
const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
const kind = step => !step.fault ? "hit" : step.cold ? "cold" : "capacity";

const HISTORY_ROWS_MAX = 8;
const EMPTY_FRAMES_MAX = 256;
const SWAP_SHOWN_MAX = 24;
const FIRST_PID = 2, COLOURS = 7; // so that a process has the colour that the chart gives it

// Among several processes, the nth fault to end need not be fault n.
const unit = data.runs.some(run => run.steps[0]?.pid) ? "step" : data.unit;
let position = 0;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function runOf(panel) {
  return data.runs.find(run => run.policy === panel.querySelector(".policy").value &&
                               run.frames === Number(byId("size").value));
}

// The textbook's table, for as many steps around this one as fit.
function drawHistory(table, run, now) {
  const label = step => text(step.page) + (step.write ? "w" : "");
  const widest = Math.max(1, ...run.steps.map(step => label(step).length));
  const fitting = Math.max(1, Math.floor((table.clientWidth - 58) / (8.2 * widest + 8)));
  const first = Math.max(0, Math.min(now - Math.floor(fitting * 0.7), run.steps.length - fitting));

  function row(className, heading, content, classOf = () => "") {
    const header = element("th", "", heading);
    header.scope = "row";
    return element("tr", className, header, ...run.steps.slice(first, first + fitting).map((step, i) => {
      const index = first + i, shown = index <= now || className === "pages";
      const when = index > now ? "later" : index === now ? "now" : "";
      const cell = element("td", `${when} ${shown ? classOf(step) : ""}`, shown ? content(step) : "");
      cell.addEventListener("click", () => go(index));
      return cell;
    }));
  }

  const rows = data.unit === "reference" && run.frames <= HISTORY_ROWS_MAX ? run.frames : 0;
  table.replaceChildren(
    row("pages", "page", label),
    ...Array.from({length: rows}, (_, frame) => row("frame", `frame ${frame}`,
      step => text(step.frames[frame]), step => step.frame === frame ? kind(step) : "")),
    row("faults", "fault", step => ({hit: "", cold: "○", capacity: "●"})[kind(step)], kind),
    row("victims", "victim", step => text(step.victim)));
}

// Without a frame table, all that is known of a frame is the latest fault that filled it.
function latestFills(run, steps) {
  const frames = Array(Math.min(run.frames, EMPTY_FRAMES_MAX)).fill(null);
  for (const step of steps) {
    frames[step.frame] = step;
  }
  return Array.from(frames, step => step ?? null);
}

function drawFrames(list, run, steps) {
  const step = steps.at(-1), detailed = "frames" in step;
  const fills = detailed ? [] : latestFills(run, steps);
  const bit = (name, value) => element("span", value === "1" ? "bit set" : "bit", `${name}=${value}`);

  list.style.setProperty("--name", Math.max(...run.steps.map(one => text(one.page).length)));
  const few = detailed && run.frames <= HISTORY_ROWS_MAX;
  list.className = few ? "frames" : detailed ? "frames many" : "frames plain";
  list.replaceChildren(...(step.frames ?? fills.map(fill => fill && fill.page)).map((page, frame) => {
    const heading = element("span", "number", few ? `frame ${frame}` : `${frame}`);
    const card = element("li", frame === step.frame ? kind(step) : "", heading,
                         element("span", "page", text(page)));
    if (fills[frame]?.pid) card.classList.add(`owner-${(fills[frame].pid - FIRST_PID) % COLOURS}`);
    if (frame === step.hand) {
      heading.append(element("span", "hand", "▼ hand"));
      card.classList.add("at-hand");
    }
    if (detailed && page !== null) {
      card.append(bit("R", step.referenced[frame]), bit("M", step.dirty[frame]),
                  element("span", "remark", text(step.notes[frame])));
    }
    return card;
  }));
  const touched = list.children[step.frame];
  if (touched) list.scrollTop = touched.offsetTop - list.clientHeight / 2;
}

function drawSwap(line, steps) {
  const out = new Set(), written = new Set();
  for (const step of steps) {
    for (const page of step.written) written.add(page);
    if (written.has(step.victim)) out.add(step.victim);
    out.delete(step.page);
  }
  const shown = [...out].slice(-SWAP_SHOWN_MAX), more = out.size - shown.length;
  line.replaceChildren("Only on disk (swap): ", ...shown.flatMap(page => [element("span", "", text(page)), " "]),
                       more ? `and ${number(more)} more` : out.size ? "" : "nothing");
}

// A line must not break inside an option, as it would after a hyphen.
function showCommand(code, command) {
  code.replaceChildren(...command.split(/( --[a-z-]+)/).flatMap((piece, index) =>
    index % 2 ? [" ", element("span", "option", piece.slice(1))] : piece));
}

function drawPanel(panel) {
  const part = name => panel.querySelector(name);
  const run = runOf(panel), steps = run.steps.slice(0, position + 1), step = steps.at(-1);
  const total = key => steps.filter(earlier => earlier[key] !== null && earlier[key] !== false).length;
  const latest = Math.max(0, ...steps.map(earlier => earlier.fault));
  const ended = position >= run.steps.length;

  part(".counts").textContent = [count(latest, "fault"), count(total("victim"), "eviction"),
                                 count(total("writeback"), "dirty victim")].join(" · ");
  part(".sentence").className = `sentence ${ended ? "" : kind(step)}`;
  part(".sentence").textContent = ended ? `This run had only ${count(latest, "fault")}.` : step.sentence;
  if (!step) return;
  drawHistory(part(".history"), run, steps.length - 1);
  drawFrames(part(".frames"), run, steps);
  drawSwap(part(".swap"), steps);
  part(".state").textContent =
    [step.state, step.notes && run.legend && `Under each page: ${run.legend}`].filter(Boolean).join(". ");
  part(".debug > span").textContent = `Stop gdb at ${step.fault ? "this" : "the latest"} fault:`;
  const command = `${data.program} debug --fault ${step.fault || latest} ${run.command} ${data.input}`;
  showCommand(part(".debug code"), command);
}

const panels = Array.from({length: Math.min(2, data.policies.length)}, (_, side) => {
  const panel = byId("panel").content.firstElementChild.cloneNode(true);
  const choice = panel.querySelector(".policy");
  choice.append(...data.policies.map(policy => new Option(policy)));
  choice.selectedIndex = side;
  choice.addEventListener("change", () => go(position));
  byId("panels").append(panel);
  return panel;
});

function length() {
  return Math.max(1, ...panels.map(panel => runOf(panel).steps.length));
}

function go(wanted) {
  const last = length() - 1;
  position = Math.max(0, Math.min(wanted, last));
  byId("slider").max = last + 1;
  byId("slider").value = position + 1;
  byId("position").textContent = `${unit} ${number(position + 1)} of ${number(last + 1)}`;
  for (const id of ["first", "back"]) byId(id).ariaDisabled = position === 0;
  for (const id of ["next", "next-fault", "last"]) byId(id).ariaDisabled = position === last;
  panels.forEach(drawPanel);
}

// The nearest step in that direction at which either side faults.
function toFault(direction) {
  let index = position + direction;
  while (index > 0 && index < length() && !panels.some(panel => runOf(panel).steps[index]?.fault)) {
    index += direction;
  }
  go(index);
}

function pressKey(event) {
  const direction = {ArrowLeft: -1, ArrowRight: 1}[event.key];
  const end = {Home: 0, End: Infinity}[event.key];
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (direction && event.shiftKey) toFault(direction);
  else if (direction) go(position + direction);
  else if (end !== undefined && byId("stepper").contains(event.target)) go(end);
  else return;
  event.preventDefault(); // or a focused slider or menu would move as well
}

function saveChart(figure) {
  const svg = new XMLSerializer().serializeToString(figure.querySelector("svg"));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([svg], {type: "image/svg+xml"}));
  link.download = `${figure.id}.svg`;
  link.click();
}

byId("size").append(...data.sizes.map(size => new Option(number(size), size, false, size === data.size)));
byId("size").addEventListener("change", () => go(position));
byId("slider").addEventListener("input", event => go(event.target.value - 1));
byId("first").addEventListener("click", () => go(0));
byId("back").addEventListener("click", () => go(position - 1));
byId("next").addEventListener("click", () => go(position + 1));
byId("next-fault").addEventListener("click", () => toFault(1));
byId("next-fault").hidden = data.unit === "fault";
byId("last").addEventListener("click", () => go(Infinity));
document.addEventListener("keydown", pressKey);
window.addEventListener("resize", () => go(position));
for (const figure of document.querySelectorAll("figure")) {
  figure.querySelector(".save").addEventListener("click", () => saveChart(figure));
}
go(0);
