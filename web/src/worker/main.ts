// The worker. It reads input and runs the emulator, so that the page never waits for either.

import "./clock";

import { Refusal, type Reply, type Request } from "../protocol";
import { Emulator } from "./emulator";
import { bytesOf, moduleOf } from "./files";
import { read } from "./reader";

const emulators = new Map<number, Emulator>();
const reply = (message: Reply) => postMessage(message);

async function serve(request: Request): Promise<void> {
  const { id } = request;
  const running = emulators.get(id);

  if (request.kind === "read") {
    // A boot is sure to follow, and will report a failure.
    Promise.allSettled([moduleOf("v86.wasm"), bytesOf("kernel.elf"), bytesOf("replay.tar")]);
    reply({ id, kind: "done", references: await read(request.reading) });
  } else if (request.kind === "boot") {
    const emulator = new Emulator(request.boot);
    emulators.set(id, emulator);
    await emulator
      .run((events, serial) => reply({ id, kind: "output", events, serial }))
      .finally(() => emulators.delete(id));
    reply({ id, kind: "done" });
  } else if (running) {
    if (request.kind === "keys") running.type(request.keys);
    else if (request.kind === "pause") running.paused = request.paused;
    else running.stopped = true;
  }
}

addEventListener("message", ({ data }: MessageEvent<Request>) =>
  serve(data).catch((error: Error) => {
    const kind = error instanceof Refusal ? "refusal" : "crash";
    reply({ id: data.id, kind, message: error.message });
  }),
);

// v86 sets itself up in promises of its own, which fail like this when memory is short.
addEventListener("unhandledrejection", ({ reason }) => {
  throw reason;
});
