// The kernel's own shell, on its serial port.

import { Terminal } from "@xterm/xterm";
import type { View } from "../address";
import { button, byId, onResize } from "../dom";
import { Machine } from "../machine";
import type { Boot } from "../protocol";
import { Task } from "../task";

// The shell and `top` draw for this size, so the letters are scaled to the window instead.
const [COLUMNS, ROWS] = [80, 28];
const LETTER_WIDTH_EM = 0.61;
const [SMALLEST_PX, LARGEST_REM] = [10, 1.15];

export const SHELL: Boot = {
  programs: "programs.tar",
  jobs: "start shell\nwait\n",
  commandLine: "console=screen",
  memoryMib: 128,
  pace: "idle",
};

export class ShellView implements View {
  private readonly machine = new Machine();
  private readonly task = new Task(byId("shell-status"));
  private terminal?: Terminal;

  query(): URLSearchParams {
    return new URLSearchParams("view=shell");
  }

  show(): void {
    this.terminal ??= this.open();
    this.machine.pause(false);
  }

  hide(): void {
    this.machine.pause(true);
  }

  private open(): Terminal {
    const style = getComputedStyle(document.documentElement);
    const terminal = new Terminal({
      cols: COLUMNS,
      rows: ROWS,
      fontFamily: style.getPropertyValue("--mono"),
      minimumContrastRatio: 4.5,
      theme: { background: "#10151c", foreground: "#e6ebf1" },
    });
    const fit = () => {
      const fitting = (byId("screen").clientWidth - 36) / (COLUMNS * LETTER_WIDTH_EM);
      const largest = LARGEST_REM * Number.parseFloat(style.fontSize);
      terminal.options.fontSize = Math.floor(Math.max(SMALLEST_PX, Math.min(fitting, largest)));
    };
    const type = (keys: string) => {
      this.machine.type(keys);
      terminal.focus();
    };

    fit();
    onResize(byId("screen"), fit);
    addEventListener("resize", () => byId("screen").clientWidth && fit());
    terminal.open(byId("terminal"));
    terminal.onData((keys) => this.machine.type(keys));
    terminal.attachCustomKeyEventHandler(({ key, shiftKey }) => !(key === "Tab" && shiftKey));
    for (const suggestion of byId("suggestions").querySelectorAll<HTMLElement>("[data-keys]")) {
      suggestion.addEventListener("click", () => type(`\x15${suggestion.dataset.keys}\r`));
    }
    byId("interrupt").addEventListener("click", () => type("\x03"));
    byId("reboot").addEventListener("click", () => this.boot(terminal));
    this.boot(terminal);
    return terminal;
  }

  private async boot(terminal: Terminal): Promise<void> {
    const again = button("restart", () => this.boot(terminal), "Restart the machine");
    const serial = (bytes: Uint8Array) => {
      this.task.clear();
      terminal.write(bytes);
    };
    const ended = await this.task.start("Booting", (signal) => {
      terminal.reset();
      terminal.focus();
      return this.machine.boot(SHELL, { serial }, signal);
    });
    if (ended) this.task.say("notice", "The machine is off.", again);
  }
}
