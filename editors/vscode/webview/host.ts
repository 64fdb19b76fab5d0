import type { FromPanel } from "../src/protocol";

const host = acquireVsCodeApi();

export function send(message: FromPanel): void {
  host.postMessage(message);
}
