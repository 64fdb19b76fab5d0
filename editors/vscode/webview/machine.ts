// What every buffer and memory hold after the selected step, under the lanes that they belong to.
import type { Cell, Step, Trace } from "../src/protocol";
import { element } from "./dom";
import { changedCells } from "./lanes";
import { assignment } from "./words";

export function machineRow(trace: Trace, step: Step, index: number): HTMLTableRowElement {
  const chip = (cell: Cell, className: string) => element("code", { class: `chip ${className}` }, assignment(cell));
  const caption = (text: string) => element("div", { class: "caption" }, text);
  const buffers = trace.threads.map((name, thread) => {
    const writes = (step.buffers[thread] ?? []).map((write) => chip(write, "pending"));
    const empty = writes.length === 0 && element("span", { class: "empty" }, "empty");
    return element("td", { class: "lane" }, caption(`${name}'s buffer`), empty, ...writes);
  });
  const changed = changedCells(trace, index);
  const cells = step.memory.map((cell) => chip(cell, changed.includes(cell) ? "changed" : ""));
  return element(
    "tr",
    {},
    element("td", { class: "number" }),
    ...buffers,
    element(
      "td",
      { class: "memory" },
      caption(`After step ${index + 1}`),
      element("div", { class: "cells" }, ...cells),
    ),
  );
}
