import type { ToPanel } from "../src/protocol";
import { send } from "./host";
import { ReportPage } from "./report";

let page: ReportPage | undefined;

window.addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
  if (data.type === "report") page = new ReportPage(data.report, document.body);
  else page?.setFreshness(data.freshness);
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (page?.handleKey(event)) event.preventDefault();
});

send({ type: "ready" });
