// A whole report: its verdict, its buttons, and a tab for each trace and for the text.
import type { Freshness, Report } from "../src/protocol";
import { condense } from "./condense";
import { button, element, prose } from "./dom";
import { send } from "./host";
import { textView } from "./text";
import { TraceView } from "./trace";
import type { View } from "./view";

const NOTICES: Record<Freshness, string> = {
  current: "",
  edited: "The file has changed since this search, so the report may no longer hold.",
  fixed: "The barrier is inserted. This report shows the code without it.",
};

interface Tab {
  button: HTMLButtonElement;
  view: View;
}

export class ReportPage {
  private readonly fix = button("Insert barrier", {}, () => {
    send({ type: "fix" });
  });
  private readonly notice = element("div", { class: "notice", role: "status" });
  private readonly main = element("main", { role: "tabpanel" });
  private readonly tabs: Tab[];
  private current: Tab | undefined;

  constructor(report: Report, parent: HTMLElement) {
    const isRace = report.kind === "counterexample";
    const traces = report.traces.map((trace) => {
      const label = isRace && report.traces.length === 1 ? "Execution" : trace.title.replaceAll("`", "");
      return this.tab(label, new TraceView(condense(trace)));
    });
    const text = this.tab(isRace ? "Text" : "Report", textView(report));
    this.tabs = isRace ? [...traces, text] : [text, ...traces];
    const tabList = element("div", { role: "tablist" }, ...this.tabs.map((tab) => tab.button));
    tabList.hidden = this.tabs.length === 1;
    const again = button("Search again", { class: "secondary" }, () => {
      send({ type: "search-again" });
    });
    parent.replaceChildren(
      element(
        "header",
        {},
        element("h1", {}, ...prose(report.title)),
        summary(report),
        this.notice,
        element("div", { class: "bar" }, tabList, element("div", { class: "actions" }, again, report.fix && this.fix)),
      ),
      this.main,
    );
    this.open(this.tabs[0]);
    this.focus();
  }

  setFreshness(freshness: Freshness): void {
    this.notice.textContent = NOTICES[freshness];
    this.notice.className = `notice ${freshness}`;
    this.fix.disabled = freshness !== "current";
  }

  focus(): void {
    if (document.hasFocus()) this.current?.view.focus();
  }

  /** Whether the page used the key. */
  handleKey({ key, target }: KeyboardEvent): boolean {
    const focusedTab = this.tabs.findIndex((tab) => tab.button === target);
    if (focusedTab >= 0 && (key === "ArrowLeft" || key === "ArrowRight")) {
      const next = this.tabs.at((focusedTab + (key === "ArrowLeft" ? -1 : 1)) % this.tabs.length);
      this.open(next);
      next?.button.focus();
      return true;
    }
    if (key === "Enter" && target instanceof HTMLButtonElement) return false;
    return this.current?.view.handleKey?.(key) ?? false;
  }

  private tab(label: string, view: View): Tab {
    const tab: Tab = {
      view,
      button: button(label, { role: "tab", title: label }, () => {
        this.open(tab);
      }),
    };
    return tab;
  }

  private open(tab: Tab | undefined): void {
    if (tab === undefined) return;
    this.current = tab;
    for (const other of this.tabs) {
      other.button.setAttribute("aria-selected", String(other === tab));
      other.button.tabIndex = other === tab ? 0 : -1;
    }
    this.main.setAttribute("aria-label", tab.button.title);
    this.main.replaceChildren(tab.view.element);
    tab.view.activate?.();
  }
}

/** The summary starts with the verdict, which becomes a badge. */
function summary({ summary: text, verdict }: Report): HTMLElement {
  const badge = verdict && element("span", { class: `verdict ${verdict}` }, verdict);
  const rest = verdict ? text.replace(new RegExp(`^${verdict}:?`, "i"), "") : text;
  return element("p", { class: "summary" }, badge, ...prose(rest));
}
