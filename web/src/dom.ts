// Small helpers. Text only ever enters the page as text: nothing here takes markup.

export {
  arrowDirection,
  count,
  element,
  number,
  Stepper,
  showCommand,
} from "../../scripts/pagelab/report/templates/stepper.js";

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.append(...children);
  return made;
}

export function button(className: string, act: () => void, ...children: (Node | string)[]) {
  const made = document.createElement("button");
  made.type = "button";
  made.className = className;
  made.append(...children);
  made.addEventListener("click", act);
  return made;
}

/** A table whose first row and first column are headings. */
export function fillTable(table: HTMLTableElement, rows: (Node | string)[][]): void {
  table.replaceChildren();
  rows.forEach((cells, row) => {
    table.insertRow().append(
      ...cells.map((content, column) => {
        const cell = document.createElement(row && column ? "td" : "th");
        if (!row || !column) cell.scope = row ? "row" : "col";
        cell.append(content);
        return cell;
      }),
    );
  });
}

/** Calls `draw` whenever the element, being shown, gets another width. */
export function onResize(target: Element, draw: () => void): void {
  let width = 0;
  new ResizeObserver(() => {
    if (target.clientWidth && target.clientWidth !== width) requestAnimationFrame(draw);
    width = target.clientWidth;
  }).observe(target);
}

export const hex = (value: number, digits = 8) =>
  `0x${(value >>> 0).toString(16).padStart(digits, "0")}`;

/** A word as a shell would have it. */
export function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`;
}
