// Shortens a trace as the text report does, so that both number the steps alike.
import type { Edge, Step, Trace } from "../src/protocol";

export interface ShownStep extends Step {
  /** The step is a write and its flush. */
  flushedAtOnce: boolean;
}

export interface ShownTrace extends Trace {
  steps: ShownStep[];
}

export function condense(trace: Trace): ShownTrace {
  const steps: ShownStep[] = [];
  const rowOf = trace.steps.map((step, index) => {
    const previous = trace.steps[index - 1];
    if (previous && isFlushedAtOnce(previous, step)) {
      steps[steps.length - 1] = { ...step, kind: previous.kind, text: previous.text, flushedAtOnce: true };
    } else {
      steps.push({ ...step, flushedAtOnce: false });
    }
    return steps.length - 1;
  });
  const cycle = joinLocalRuns(trace)
    .map((edge) => ({ ...edge, from: rowOf[edge.from] ?? 0, to: rowOf[edge.to] ?? 0 }))
    .filter(({ from, to }) => from !== to);
  return { ...trace, steps, cycle };
}

function isFlushedAtOnce(write: Step, next: Step): boolean {
  const sameThread = write.thread === next.thread;
  return (
    sameThread && write.kind === "write" && write.mark === null && next.text === write.text.replace("write", "flush")
  );
}

/** Edges that run forward through one thread say only that it does these things in this order. */
function joinLocalRuns({ cycle, steps }: Trace): Edge[] {
  const isLocal = ({ from, to }: Edge) => from < to && steps[from]?.thread === steps[to]?.thread;
  const joined: Edge[] = [];
  for (const edge of cycle) {
    const last = joined.at(-1);
    if (!isLocal(edge)) joined.push(edge);
    else if (last && isLocal(last)) last.to = edge.to;
    else joined.push({ ...edge, kind: "program-order" });
  }
  return joined;
}
