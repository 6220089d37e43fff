// The page's end of a worker.

import {
  type Boot,
  type KernelEvent,
  type Reading,
  type References,
  Refusal,
  type Reply,
  type Request,
} from "./protocol";

export interface Listeners {
  event?(event: KernelEvent): void;
  serial?(bytes: Uint8Array): void;
}

export class Machine {
  private worker?: Worker;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private id = 0; // of the latest job

  async read(reading: Reading, signal: AbortSignal): Promise<References> {
    return (await this.ask({ id: ++this.id, kind: "read", reading }, {}, signal)) as References;
  }

  /** Ends when the machine is switched off. Fails with a Refusal, a crash or the signal's reason. */
  async boot(boot: Boot, listeners: Listeners, signal: AbortSignal): Promise<void> {
    await this.ask({ id: ++this.id, kind: "boot", boot }, listeners, signal);
  }

  type(keys: string): void {
    this.send({ id: this.id, kind: "keys", keys });
  }

  pause(paused: boolean): void {
    this.send({ id: this.id, kind: "pause", paused });
  }

  private send(request: Request): void {
    this.worker?.postMessage(request);
  }

  private start(): Worker {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.waiting.get(data.id)?.(data);
    worker.onerror = (error) => {
      const message = `the emulator stopped: ${error.message ?? "worker.js did not load"}`;
      worker.terminate();
      this.worker = undefined;
      for (const [id, take] of this.waiting) take({ id, kind: "crash", message });
    };
    return worker;
  }

  private ask(request: Request, listeners: Listeners, signal: AbortSignal): Promise<unknown> {
    const { id } = request;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      this.worker ??= this.start();
      signal.addEventListener("abort", () => {
        if (this.waiting.delete(id)) this.send({ id, kind: "stop" });
        reject(signal.reason);
      });
      this.waiting.set(id, (reply) => {
        if (reply.kind === "output") {
          if (reply.serial.length) listeners.serial?.(reply.serial);
          for (const event of reply.events) if (!signal.aborted) listeners.event?.(event);
          return;
        }
        this.waiting.delete(id);
        if (reply.kind === "done") resolve(reply.references);
        else reject(new (reply.kind === "refusal" ? Refusal : Error)(reply.message));
      });
      this.send(request);
    });
  }
}
