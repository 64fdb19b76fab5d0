// A report as the command line prints it, with links to the source.
import type { Report } from "../src/protocol";
import { button, element } from "./dom";
import { send } from "./host";
import type { View } from "./view";

export function textView(report: Report): View {
  const locations = new Map(report.links.map(({ line, location }) => [line, location]));
  const text = element("pre", { class: "scroller text", tabindex: "0" });
  for (const [index, line] of report.text.split("\n").entries()) {
    const location = locations.get(index);
    const link =
      location &&
      button(line, { class: "link", title: "Show the source" }, () => {
        send({ type: "reveal", location, mode: "cursor" });
      });
    text.append(link ?? line, "\n");
  }
  return {
    element: text,
    focus() {
      text.focus();
    },
  };
}
