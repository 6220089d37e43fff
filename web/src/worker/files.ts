// The files beside the worker, each fetched once, and the boot archive.

import type { Boot } from "../protocol";

const BLOCK = 512;

function once<T>(make: (name: string) => Promise<T>): (name: string) => Promise<T> {
  const made = new Map<string, Promise<T>>();
  return (name) => {
    const promise = made.get(name) ?? make(name);
    made.set(name, promise);
    promise.catch(() => made.delete(name));
    return promise;
  };
}

export const bytesOf = once(async (name) => {
  const response = await fetch(name).catch(() => null);
  if (!response?.ok) throw new Error(`cannot fetch ${name}: ${response?.status ?? "no answer"}`);
  return response.arrayBuffer();
});

// Not compileStreaming, which needs a host that knows the type of a .wasm file.
export const moduleOf = once(async (name) => WebAssembly.compile(await bytesOf(name)));

function tarEntry(name: string, data: Uint8Array): Uint8Array<ArrayBuffer> {
  const entry = new Uint8Array(BLOCK + Math.ceil(data.length / BLOCK) * BLOCK);
  const put = (at: number, text: string) => entry.set(new TextEncoder().encode(text), at);
  const octal = (value: number, digits: number) => value.toString(8).padStart(digits, "0");

  put(0, name);
  put(100, octal(0o644, 7));
  put(124, octal(data.length, 11));
  put(148, "        0"); // the checksum as blanks, and the type of a regular file
  put(257, "ustar\u000000");
  const sum = entry.subarray(0, BLOCK).reduce((total, byte) => total + byte, 0);
  put(148, `${octal(sum, 6)}\0`);
  entry.set(data, BLOCK);
  return entry;
}

export async function archiveOf(boot: Boot): Promise<ArrayBuffer> {
  const entries = [tarEntry(".jobs", new TextEncoder().encode(boot.jobs))];
  if (boot.references) entries.push(tarEntry(".references", boot.references));
  return new Blob([...entries, await bytesOf(boot.programs)]).arrayBuffer();
}
