// What every buffer and memory hold after the selected step.
import type { Cell, Step, Trace } from "../src/protocol";
import { element } from "./dom";
import { changedCells } from "./lanes";
import { assignment } from "./words";

const chip = (cell: Cell, className: string) => element("code", { class: `chip ${className}` }, assignment(cell));
const caption = (text: string) => element("div", { class: "caption" }, text);

/** Each buffer, oldest write first, under the lane of its thread. */
export function bufferRow(trace: Trace, step: Step): HTMLTableRowElement {
  const buffers = trace.threads.map((name, thread) => {
    const writes = (step.buffers[thread] ?? []).map((write) => chip(write, "pending"));
    const empty = writes.length === 0 && element("div", { class: "chip empty" }, "empty");
    return element(
      "td",
      { class: "lane" },
      caption(`${name}'s buffer`),
      element("div", { class: "writes" }, empty, ...writes),
    );
  });
  return element("tr", {}, element("td", { class: "number" }), ...buffers, element("td", { class: "memory" }));
}

export function memoryCells(trace: Trace, step: Step, index: number): HTMLElement[] {
  const changed = changedCells(trace, index);
  return [caption("Memory"), ...step.memory.map((cell) => chip(cell, changed.includes(cell) ? "changed" : ""))];
}
