// The status bar item: the memory model in force, or why there is none.
import * as vscode from "vscode";
import { checkedDocuments } from "./settings";

export class Status implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("orf.status", vscode.StatusBarAlignment.Right);
  private readonly listeners = [
    vscode.window.onDidChangeVisibleTextEditors,
    vscode.workspace.onDidOpenTextDocument,
  ].map((event) =>
    event(() => {
      this.showWhereRelevant();
    }),
  );

  constructor() {
    this.item.name = "orf";
  }

  starting(): void {
    this.set("$(loading~spin) orf", "The server is starting.", "orf.showLog");
  }

  running(model: string): void {
    const name = model.toUpperCase();
    this.set(`orf: ${name}`, `Races are checked under ${name}. Click to choose the memory model.`, "orf.selectModel");
  }

  stopped(reason: string): void {
    this.set("$(error) orf", `${reason} Click to restart.`, "orf.restart");
    this.item.backgroundColor = new vscode.ThemeColor("statusBarItem.errorBackground");
  }

  dispose(): void {
    vscode.Disposable.from(this.item, ...this.listeners).dispose();
  }

  private set(text: string, tooltip: string, command: string): void {
    Object.assign(this.item, { text, tooltip, command, backgroundColor: undefined });
    this.showWhereRelevant();
  }

  private showWhereRelevant(): void {
    const selector = checkedDocuments();
    const relevant = vscode.window.visibleTextEditors.some(({ document }) =>
      vscode.languages.match(selector, document),
    );
    if (relevant) this.item.show();
    else this.item.hide();
  }
}
