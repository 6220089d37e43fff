// One boot of the kernel in v86, which has no BIOS, screen, disk or network here.

import { V86 } from "v86";
import { type Boot, type KernelEvent, type Moment, Refusal, type Snapshot } from "../protocol";
import { clock, MS_AN_INSTRUCTION, wallTime } from "./clock";
import { archiveOf, bytesOf, moduleOf } from "./files";

const EVENT_PORT = 0xe9;
const EXIT_PORT = 0xf4;
const TSC_KHZ = 1_000_000; // v86's rate
const INTERRUPT_FLAG = 1 << 9;
const [PRESENT, USER, HUGE] = [1 << 0, 1 << 2, 1 << 7];
const SLICE_MS = 12; // of the wall's time, between looks at the page's messages
const LONGEST_IDLE_MS = 5; // of the machine's, so that a key does not wait for a timer

/** The insides of v86 that we use. Its version is pinned, and the tests would see them change. */
interface Cpu {
  cr: Int32Array;
  flags: Int32Array;
  in_hlt: Uint8Array;
  instruction_counter: Uint32Array;
  io: { register_write(port: number, owner: object, write: (byte: number) => void): void };
  /** Runs for a millisecond, or until a HLT. Gives the time to the next timer if it is idle. */
  main_loop(): number;
}

/** Lets messages in. A timer would do that too, but takes 4 ms at the least. */
function breathe(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  }).finally(() => port1.close());
}

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

export class Emulator {
  paused = false;
  stopped = false;

  private v86!: V86;
  private cpu!: Cpu;
  private time = 0;
  private counter: Uint32Array = new Uint32Array();
  private counted = 0;
  private line = "";
  private rawBytes = 0; // of a recording, which nothing here wants
  private events: KernelEvent[] = [];
  private serial: number[] = [];
  private keys = "";
  private prompted = false; // until it is, setting up the serial port could lose keys
  private ending?: KernelEvent;
  private off = false;

  constructor(private readonly boot: Boot) {}

  type(keys: string): void {
    this.keys += keys;
  }

  /** Ends when the kernel switches the machine off, or when `stopped`. */
  async run(report: (events: KernelEvent[], serial: Uint8Array) => void): Promise<void> {
    await this.powerOn();
    for (let ahead = 0; !this.off && !this.stopped; ) {
      const start = wallTime();
      try {
        if (!this.paused) ahead += this.runSlice();
      } finally {
        if (this.events.length || this.serial.length) {
          report(this.events.splice(0), Uint8Array.from(this.serial.splice(0)));
        }
      }
      const spare = this.paused ? 10 * SLICE_MS : ahead - (wallTime() - start);
      await (spare > 0 ? sleep(spare) : breathe());
      ahead = Math.max(ahead - (wallTime() - start), -SLICE_MS);
    }
    if (this.ending?.event === "error") throw new Refusal(this.ending.text);
    if (this.ending?.event === "panic") throw new Error(this.ending.text);
  }

  private async powerOn(): Promise<void> {
    const [module, kernel, archive] = await Promise.all([
      moduleOf("v86.wasm"),
      bytesOf("kernel.elf"),
      archiveOf(this.boot),
    ]);
    await new Promise<void>((resolve, reject) => {
      this.v86 = new V86({
        wasm_fn: (imports) => {
          const instance = WebAssembly.instantiate(module, imports);
          instance.catch(reject);
          return instance.then(({ exports }) => exports);
        },
        memory_size: this.boot.memoryMib << 20,
        vga_memory_size: 1 << 18,
        multiboot: { buffer: kernel },
        initrd: { buffer: archive },
        cmdline: `${this.boot.commandLine} tsc_khz=${TSC_KHZ}`,
        disable_jit: this.boot.brief,
        disable_keyboard: true,
        disable_mouse: true,
        disable_speaker: true,
      });
      this.v86.add_listener("emulator-loaded", resolve);
    });
    this.cpu = (this.v86 as unknown as { v86: { cpu: Cpu } }).v86.cpu;
    this.cpu.io.register_write(EVENT_PORT, this, (byte) => this.takeEventByte(byte));
    this.cpu.io.register_write(EXIT_PORT, this, () => {
      this.off = true;
    });
    this.v86.add_listener("serial0-output-byte", (byte) => {
      this.serial.push(byte);
      this.prompted = true;
    });
  }

  private readonly now = (): number => {
    // v86's own view is a proxy, and slow. Ours is emptied whenever its memory grows.
    if (!this.counter.length) this.counter = this.cpu.instruction_counter.subarray();
    this.time += ((this.counter[0] - this.counted) >>> 0) * MS_AN_INSTRUCTION;
    this.counted = this.counter[0];
    return this.time;
  };

  /** Gives how long it should have taken by the wall's clock. */
  private runSlice(): number {
    const { pace } = this.boot;
    const [began, deadline] = [this.time, wallTime() + SLICE_MS];
    let [idle, paced] = [0, 0];

    clock.now = this.now;
    try {
      if (this.keys && this.prompted) {
        this.v86.serial_send_bytes(0, new TextEncoder().encode(this.keys));
        this.keys = "";
      }
      while (!this.off && paced < SLICE_MS && wallTime() < deadline) {
        const wait = Math.min(this.step(), LONGEST_IDLE_MS);
        this.time += wait;
        idle += wait;
        paced = { none: 0, idle, all: this.time - began }[pace];
      }
    } finally {
      clock.now = () => 0; // the time at which another emulator's devices are made
    }
    return paced;
  }

  private step(): number {
    let wait: number;
    try {
      wait = this.cpu.main_loop();
    } catch (error) {
      throw new Error(`the emulator aborted, at something that it does not imitate (${error})`);
    }
    if (!this.cpu.in_hlt[0]) return 0;
    if (!this.off && !(this.cpu.flags[0] & INTERRUPT_FLAG)) {
      throw new Error("the kernel has halted, with interrupts off");
    }
    return Math.max(wait, MS_AN_INSTRUCTION);
  }

  private takeEventByte(byte: number): void {
    if (this.rawBytes) {
      this.rawBytes--;
      return;
    }
    if (byte !== 0x0a) {
      this.line += String.fromCharCode(byte);
      return;
    }
    const event = parseEvent(this.line);
    this.line = "";
    if (event?.event === "references") this.rawBytes = event.bytes;
    if (event?.event === "moment") event.machine = this.snapshot(event);
    if (event?.event === "error" || event?.event === "panic") this.ending ??= event;
    if (event) this.events.push(event);
  }

  private readWords(physical: number, count: number): Uint32Array {
    return new Uint32Array(this.v86.read_memory(physical >>> 0, 4 * count).slice().buffer);
  }

  /** The CPU is inside the OUT instruction that ends the event. We look as its MMU would. */
  private snapshot(moment: Moment): Snapshot {
    const [cr2, cr3] = [this.cpu.cr[2] >>> 0, this.cpu.cr[3] >>> 0];
    const directory = this.readWords(cr3 & ~0xfff, 1024);
    const tables = new Map<number, Uint32Array>();

    directory.forEach((entry, index) => {
      if ((entry & (PRESENT | USER | HUGE)) === (PRESENT | USER)) {
        tables.set(index, this.readWords(entry & ~0xfff, 1024));
      }
    });
    const offset = moment.address & 0xffc;
    const words = moment.pool.map(({ physical }) => this.readWords(physical + offset, 1)[0]);
    return { cr2, cr3, directory, tables, words };
  }
}

/** Null for a line that a panic cut short. A `text` holds UTF-8, a byte to each character. */
function parseEvent(line: string): KernelEvent | null {
  try {
    const event = JSON.parse(line);
    if ("text" in event) {
      const bytes = Uint8Array.from(event.text as string, (character) => character.charCodeAt(0));
      event.text = new TextDecoder().decode(bytes);
    }
    return event;
  } catch {
    return null;
  }
}
