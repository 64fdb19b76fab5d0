// One trace, and stepping through it.
import type { RevealMode } from "../src/protocol";
import { drawArrows } from "./arrows";
import type { ShownTrace } from "./condense";
import { button, element, svg } from "./dom";
import { send } from "./host";
import { laneHeadings, laneRows, type Row } from "./lanes";
import { bufferRow, memoryCells } from "./machine";
import type { View } from "./view";
import { markWords, narrate, place } from "./words";

export class TraceView implements View {
  readonly element: HTMLElement;
  private readonly rows: Row[];
  private readonly headings: HTMLElement;
  private readonly buffers = element("tfoot");
  private readonly memory = element("div", { class: "cells" });
  private readonly narration = element("div", { class: "narration", "aria-live": "polite" });
  private selected: number;

  constructor(private readonly trace: ShownTrace) {
    this.rows = laneRows(trace);
    this.headings = laneHeadings(trace);
    this.selected = openingStep(trace);
    const body = element("tbody");
    this.rows.forEach((row, index) => {
      body.append(row.element);
      row.element.addEventListener("click", ({ detail: clicks }) => {
        this.select(index, clicks > 1 ? "focus" : "cursor");
        if (clicks <= 1) this.focus();
      });
    });
    const table = element("table", { role: "grid", "aria-label": trace.title }, this.headings, body, this.buffers);
    const deepest = trace.steps
      .flatMap(({ buffers }) => buffers)
      .reduce((most, { length }) => Math.max(most, length), 1);
    this.buffers.style.setProperty("--depth", String(deepest));
    const canvas = svg("svg", { class: "arrows", "aria-hidden": "true" });
    new ResizeObserver(() => {
      drawArrows(canvas, trace, this.rows);
    }).observe(body);
    const lanes = element("div", { class: "scroller" }, element("div", { class: "lanes" }, table, canvas));
    this.element = element(
      "div",
      { class: "trace" },
      lanes,
      this.memory,
      element("footer", {}, this.narration, this.controls()),
    );
  }

  activate(): void {
    this.select(this.selected, "preview");
  }

  focus(): void {
    this.rows[this.selected]?.element.focus({ preventScroll: true });
  }

  handleKey(key: string): boolean {
    const target = this.targetOf(key);
    if (target === undefined) return false;
    this.select(target, key === "Enter" ? "focus" : "preview");
    if (key !== "Enter") this.focus();
    return true;
  }

  private targetOf(key: string): number | undefined {
    switch (key) {
      case "ArrowDown":
      case "ArrowRight":
      case "j":
        return this.selected + 1;
      case "ArrowUp":
      case "ArrowLeft":
      case "k":
        return this.selected - 1;
      case "Home":
        return 0;
      case "End":
        return this.rows.length - 1;
      case "m": {
        const marked = this.trace.steps.flatMap(({ mark }, index) => (mark ? [index] : []));
        return marked.find((index) => index > this.selected) ?? marked[0];
      }
      case "Enter":
        return this.selected;
      default:
        return undefined;
    }
  }

  private controls(): HTMLElement {
    const control = (label: string, name: string, key: string) =>
      button(label, { class: "secondary", "aria-label": name, title: `${name} (${key.replace("Arrow", "")})` }, () => {
        this.select(this.targetOf(key) ?? this.selected, "preview");
      });
    return element(
      "div",
      { class: "controls", role: "group", "aria-label": "Stepping" },
      control("↑", "Previous step", "ArrowUp"),
      control("↓", "Next step", "ArrowDown"),
      this.trace.steps.some(({ mark }) => mark) && control("Next mark", "Next marked step", "m"),
    );
  }

  private select(index: number, mode: RevealMode): void {
    const row = this.rows[index];
    if (row === undefined) return;
    setSelected(this.rows[this.selected], false);
    setSelected(row, true);
    this.selected = index;
    const { step } = row;
    this.buffers.replaceChildren(bufferRow(this.trace, step));
    this.memory.replaceChildren(...memoryCells(this.trace, step, index));
    this.narration.replaceChildren(
      element("div", {}, element("b", {}, `Step ${index + 1} of ${this.rows.length}. `), narrate(this.trace, step)),
      element("div", { class: "source" }, `${place(step)}  `, element("code", {}, step.source)),
      element("div", { class: `meaning ${step.mark ?? ""}` }, markWords(step)?.meaning),
    );
    // The headings and the buffers stick to the edges, and would cover the row.
    row.element.style.scrollMargin = `${this.headings.offsetHeight}px 0 ${this.buffers.offsetHeight}px`;
    row.element.scrollIntoView({ block: "nearest" });
    send({ type: "reveal", location: step.location, mode });
  }
}

function setSelected(row: Row | undefined, selected: boolean): void {
  row?.element.setAttribute("aria-selected", String(selected));
  row?.element.setAttribute("tabindex", selected ? "0" : "-1");
}

/** A race opens on the line of its warning: the write that stays buffered, or the call that makes it. */
function openingStep({ steps }: ShownTrace): number {
  const write = steps.findIndex(({ mark }) => mark === "buffered-write");
  const boundary = steps.findLastIndex(
    ({ thread, kind }, index) =>
      index < write && thread === steps[write]?.thread && ["invoke", "respond"].includes(kind),
  );
  return steps[boundary]?.kind === "invoke" ? boundary : Math.max(write, 0);
}
