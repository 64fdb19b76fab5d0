// What the server adds to LSP (docs/protocol.md), and what the extension and its panel say to each other.
import type { Location, Position, WorkspaceEdit } from "vscode-languageclient";

export type Verdict = "confirmed" | "refuted" | "unknown";

export interface Report {
  kind: "counterexample" | "explore" | "verify";
  uri: string;
  version: number | null;
  position?: Position | null;
  title: string;
  summary: string;
  verdict?: Verdict | null;
  text: string;
  links: { line: number; location: Location }[];
  traces: Trace[];
  fix?: WorkspaceEdit | null;
}

export interface Trace {
  title: string;
  model: string;
  threads: string[];
  memory: Cell[];
  steps: Step[];
  cycle: Edge[];
}

export interface Step {
  thread: number;
  kind: "invoke" | "respond" | "read" | "write" | "flush" | "barrier" | "locked" | "choose" | "fail" | "stuck";
  text: string;
  mark: Mark | null;
  file: string;
  line: number;
  source: string;
  location: Location;
  buffers: Cell[][];
  memory: Cell[];
}

export interface Cell {
  cell: string;
  value: number;
}

export type Mark = "buffered-write" | "overtakes" | "stale" | "late-flush";

export interface Edge {
  from: number;
  to: number;
  kind: "program-order" | "buffer-order" | "reads-from" | "reads-before" | "write-order" | "response";
}

/** Whether the source is still what was searched, and if not, why. */
export type Freshness = "current" | "edited" | "fixed";

export type ToPanel = { type: "report"; report: Report } | { type: "freshness"; freshness: Freshness };

/** `preview` only highlights the line, `cursor` also moves the cursor, and `focus` also gives the editor the keyboard. */
export type RevealMode = "preview" | "cursor" | "focus";

export type FromPanel =
  | { type: "ready" }
  | { type: "reveal"; location: Location; mode: RevealMode }
  | { type: "fix" }
  | { type: "search-again" };
