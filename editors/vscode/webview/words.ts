// Everything that colour or an arrow shows is also said in words.
import type { Cell, Edge, Mark, Step, Trace } from "../src/protocol";
import type { ShownStep } from "./condense";

interface MarkWords {
  label: string;
  meaning: string;
}

const MARKS: Record<Mark, MarkWords> = {
  "buffered-write": {
    label: "stays buffered",
    meaning: "This write stays in the buffer, where no other thread can see it.",
  },
  overtakes: { label: "overtakes it", meaning: "This reaches memory while the earlier write is still buffered." },
  stale: { label: "stale read", meaning: "This misses the write, which is still in the other thread's buffer." },
  "late-flush": { label: "late flush", meaning: "Only now does the write reach memory." },
};

const STALE_WRITE: MarkWords = {
  label: "gets there first",
  meaning: "This reaches memory before the buffered write, which will overwrite it.",
};

export function markWords({ mark, kind }: Step): MarkWords | undefined {
  if (mark === "stale" && (kind === "write" || kind === "flush")) return STALE_WRITE;
  return mark === null ? undefined : MARKS[mark];
}

export const EDGES: Record<Edge["kind"], string> = {
  "program-order": "program order",
  "buffer-order": "buffer order",
  "reads-from": "is read by",
  "reads-before": "reads before",
  "write-order": "is overwritten by",
  response: "should have landed by",
};

export function assignment({ cell, value }: Cell): string {
  // Values have 64 bits, of which JavaScript keeps 53.
  return `${cell} ${Number.isSafeInteger(value) ? "=" : "≈"} ${value}`;
}

export function place(step: Step): string {
  return `${step.file.replace(/.*[/\\]/, "")}:${step.line}`;
}

/** "t2: write lock.held = 0" */
export function narrate(trace: Trace, step: ShownStep): string {
  return `${trace.threads[step.thread] ?? ""}: ${step.text}${step.flushedAtOnce ? ", flushed at once" : ""}`;
}
