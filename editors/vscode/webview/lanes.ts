// The table of a trace: a row for each step, a lane for each thread with its buffer beside it, and one for memory.
import type { Cell, Step, Trace } from "../src/protocol";
import type { ShownStep, ShownTrace } from "./condense";
import { element } from "./dom";
import { assignment, EDGES, markWords, place } from "./words";

export interface Row {
  step: ShownStep;
  element: HTMLTableRowElement;
  card: HTMLElement;
}

export function laneHeadings(trace: Trace): HTMLTableSectionElement {
  const heading = (name: string, className: string) => element("th", { scope: "col", class: className }, name);
  const threads = trace.threads.map((name) => heading(name, "lane"));
  return element("thead", {}, element("tr", {}, heading("Step", "number"), ...threads, heading("Memory", "memory")));
}

export function laneRows(trace: ShownTrace): Row[] {
  const inOperation = trace.threads.map(() => false);
  return trace.steps.map((step, index) => {
    if (step.kind === "invoke") inOperation[step.thread] = true;
    const card = stepCard(step);
    const lanes = inOperation.map((busy, thread) => {
      const cell = element("td", { class: busy ? "lane in-operation" : "lane" }, thread === step.thread && card);
      cell.append(...bufferBar(trace, index, thread));
      return cell;
    });
    if (step.kind === "respond") inOperation[step.thread] = false;
    labelEdges(trace, index, lanes);
    const updates = changedCells(trace, index).map((cell) => element("code", { class: "chip" }, assignment(cell)));
    const row = element(
      "tr",
      { tabindex: "-1", "aria-selected": "false" },
      element("th", { scope: "row", class: "number" }, String(index + 1)),
      ...lanes,
      element("td", { class: "memory" }, ...updates),
    );
    return { step, element: row, card };
  });
}

/** The cells of memory whose value the step changed. */
export function changedCells(trace: Trace, index: number): Cell[] {
  const before = new Map((trace.steps[index - 1] ?? trace).memory.map(({ cell, value }) => [cell, value]));
  return trace.steps[index]?.memory.filter(({ cell, value }) => before.get(cell) !== value) ?? [];
}

function stepCard(step: Step): HTMLElement {
  return element(
    "div",
    { class: `card ${step.kind} ${step.mark ?? ""}`, title: `${place(step)}: ${step.source}` },
    element("code", {}, ...unbroken(step.text)),
    step.mark && element("span", { class: "mark" }, markWords(step)?.label),
  );
}

/** In a narrow lane, text breaks between words but not inside "x = 0 → 1". */
function unbroken(text: string): (HTMLElement | string)[] {
  return text.split(/(\S+(?: [=→] \S+)+)/).map((part, index) => (index % 2 === 1 ? element("span", {}, part) : part));
}

/** A bar down the lane's edge, from a write that enters an empty buffer to the flush that empties it. */
function bufferBar(trace: ShownTrace, index: number, thread: number): HTMLElement[] {
  const before = trace.steps[index - 1]?.buffers[thread] ?? [];
  const step = trace.steps[index];
  const after = step?.buffers[thread] ?? [];
  const passedThrough = step?.flushedAtOnce && step.thread === thread;
  if (before.length === 0 && after.length === 0 && !passedThrough) return [];
  const ends = `${before.length === 0 ? "opens" : ""} ${after.length === 0 ? "closes" : ""}`;
  const title = passedThrough ? "Flushed at once" : `Buffer: ${after.map(assignment).join(", ") || "empty"}`;
  return [element("span", { class: `buffer-bar ${ends}`, role: "img", title, "aria-label": title })];
}

/**
 * An arrow's label goes in the row that it leaves and the lane that it enters. That cell is empty when the arrow crosses
 * lanes, and otherwise grows by a line, so that a label never covers anything.
 */
function labelEdges(trace: Trace, index: number, lanes: HTMLElement[]): void {
  for (const edge of trace.cycle.filter(({ from }) => from === index)) {
    const lane = lanes[trace.steps[edge.to]?.thread ?? -1];
    const label = element("div", { class: `edge-label ${edge.kind}` }, `${EDGES[edge.kind]} `);
    label.append(element("span", { class: "target" }, `${edge.to < index ? "↑" : "↓"}${edge.to + 1}`));
    if (edge.to < index) lane?.prepend(label);
    else lane?.append(label);
  }
}
