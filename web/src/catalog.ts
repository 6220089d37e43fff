// The policies, settings and source lines, as the build describes them (web/pack.py).

export interface Policy {
  name: string;
  summary: string;
  needs: string[];
  conventions: string[];
  legend: string;
  shrinks: boolean;
}

/** A setting of the kernel, or an option of the reader. */
export interface Option {
  name: string;
  help: string;
  choices: string[] | null;
  default?: string | number;
  boot_only?: boolean;
}

/** One function of the kernel. Lines are counted from 1, in the file. */
export interface Excerpt {
  file: string;
  first: number;
  lines: string[];
  marked: [first: number, last: number];
}

export const catalog = {} as {
  version: string;
  default_policy: string;
  policies: Policy[];
  settings: Option[];
  reader_options: Option[];
  typed_frames: number;
  named_when_set: string[];
  starts: Record<string, string>;
  source: Record<string, Excerpt>;
};

export async function loadCatalog(): Promise<void> {
  if (location.protocol === "file:") {
    throw new Error("a browser will not run this page from a file: `pagelab web` serves it");
  }
  const response = await fetch("catalog.json");
  if (!response.ok) throw new Error(`cannot fetch catalog.json: ${response.status}`);
  Object.assign(catalog, await response.json());
}

export const policyNamed = (name: string) => catalog.policies.find((one) => one.name === name);
export const settingNamed = (name: string) => catalog.settings.find((one) => one.name === name);
