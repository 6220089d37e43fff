// v86 takes its time from performance.now(), which browsers blur to 0.1 ms or worse, and by which
// a quick computer would run a program's "500 us of work" in 5. So it gets a clock like QEMU's
// -icount instead: an instruction takes 32 ns. It counts them in batches, and not the same batches
// in every run, so times are close to QEMU's and no more.
//
// v86 looks at both of these globals as it loads: main.ts imports this file first.

export const MS_AN_INSTRUCTION = 32e-6;

export const wallTime = performance.now.bind(performance);

/** `now` is that of the emulator that is running, in ms. */
export const clock = { now: () => 0 };

performance.now = () => clock.now();

// It would start a worker of its own for each boot, to serve a timer that we do not use.
Reflect.deleteProperty(globalThis, "Worker");
