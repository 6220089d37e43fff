// Runs the command's own reader (tools/reader/), compiled to WebAssembly.

import { OpenFile, PreopenDirectory, File as Stored, WASI } from "@bjorn3/browser_wasi_shim";
import { LIMITS, type Reading, type References, Refusal } from "../protocol";
import { moduleOf } from "./files";

const EXIT_REFUSED = 2;
const MOST_BYTES = LIMITS.inputMib << 20;

const tooMuch = (what: string) =>
  new Refusal(`a tab takes at most ${what}; the command \`pagelab replay\` takes more`);

async function unpacked(file: File): Promise<Uint8Array> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const packed = first === 0x1f && second === 0x8b;
  const stream = packed
    ? file.stream().pipeThrough(new DecompressionStream("gzip"))
    : file.stream();
  const source = stream.getReader();
  const chunks: BlobPart[] = [];

  for (let size = 0; size <= MOST_BYTES && file.size <= MOST_BYTES; ) {
    const { value } = await source.read().catch(() => {
      throw new Refusal(`${file.name}: ${packed ? "the gzip data is damaged" : "cannot read it"}`);
    });
    if (!value) return new Uint8Array(await new Blob(chunks).arrayBuffer());
    chunks.push(value);
    size += value.length;
  }
  throw tooMuch(`${LIMITS.inputMib} MiB of text`);
}

async function decoded(file: File, notes: string[]): Promise<string> {
  const bytes = await unpacked(file);
  const [first, second] = bytes;

  if ((first === 0xff && second === 0xfe) || (first && second === 0 && bytes[3] === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if (first === 0xfe && second === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  if (bytes.subarray(0, 512).includes(0)) {
    throw new Refusal(`${file.name}: this is binary data, not text`);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    notes.push("not UTF-8, so read as code page cp1252");
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

async function runReader(text: string, reading: Reading) {
  const stored = (content: string) => new Stored(new TextEncoder().encode(content.normalize()));
  const [words, output] = [new Stored([]), new Stored([])];
  const files = new Map(Object.entries({ words, state: stored(reading.state) }));
  const options = [...reading.options, ...(reading.state ? ["state=state"] : [])];
  const streams = [stored(text), output, new Stored([])].map((file) => new OpenFile(file));
  const folder = new PreopenDirectory("/", files);
  const wasi = new WASI(["trace", "read", "words", ...options], [], [...streams, folder], {
    debug: false,
  });
  const instance = await WebAssembly.instantiate(await moduleOf("reader.wasm"), {
    wasi_snapshot_preview1: wasi.wasiImport,
  });
  const status = wasi.start(instance as unknown as Parameters<WASI["start"]>[0]);

  if (status && status !== EXIT_REFUSED) throw new Error(`the reader failed with status ${status}`);
  return { words: words.data, lines: new TextDecoder().decode(output.data).split("\n") };
}

export async function read(reading: Reading): Promise<References> {
  const { input } = reading;
  const notes: string[] = [];
  const text = typeof input === "string" ? input : await decoded(input, notes);
  if (text.length > MOST_BYTES) throw tooMuch(`${LIMITS.inputMib} MiB of text`);

  const { words, lines } = await runReader(text, reading);
  const said: Record<string, string> = {};
  const [names, processes]: string[][] = [[], []];
  const places: Record<string, string | undefined> = {
    input: typeof input === "string" ? undefined : input.name,
    "--state": "state",
  };

  for (const line of lines) {
    const [, kind, rest] = line.match(/^(\S*) ?(.*)/s) as string[];
    const source = said.source?.startsWith("-") ? `${said.source}: ` : "";
    said[kind] = rest;
    if (kind === "page") names.push(rest);
    if (kind === "process") processes.push(rest);
    if (kind === "note") notes.push(source + rest);
    if (kind === "error") {
      const [, number, message] = rest.match(/(\d+) (.*)/s) as string[];
      const file = places[said.source];
      throw new Refusal(
        (file ? `${file}${number === "0" ? "" : `:${number}`}: ` : source) + message,
      );
    }
  }

  const [format, pageSize, count] = said.read.split(" ");
  if (Number(count) > LIMITS.references) {
    throw tooMuch(`${LIMITS.references.toLocaleString("en-US")} references`);
  }
  return {
    words,
    count: Number(count),
    names,
    format,
    pageSize: Number(pageSize) || null,
    frames: Number(said.frames) || null,
    processes,
    start: said.start ?? null,
    residents: Number(said.residents ?? 0),
    shares: Number(said.shares ?? 0),
    readAs: said.options ?? "",
    question: "question" in said,
    notes,
  };
}
