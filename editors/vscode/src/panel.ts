// The extension's side of the report panel. webview/ draws it.
import * as vscode from "vscode";
import type { Protocol2CodeConverter } from "vscode-languageclient";
import { columnShowing, StepHighlight } from "./highlight";
import type { FromPanel, Report, ToPanel } from "./protocol";
import { SearchedText } from "./searched";

const TITLES = { counterexample: "Counterexample", explore: "Explore", verify: "Verify" };

interface Shown {
  report: Report;
  converter: Protocol2CodeConverter;
  text: SearchedText;
  sourceColumn: vscode.ViewColumn;
}

export class Panel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private shown: Shown | undefined;
  private readonly highlight = new StepHighlight();
  private readonly edits = vscode.workspace.onDidChangeTextDocument(async ({ document, contentChanges }) => {
    if (contentChanges.length > 0 && this.shown?.text.involves(document)) await this.postFreshness();
  });

  constructor(private readonly extensionUri: vscode.Uri) {}

  async show(report: Report, converter: Protocol2CodeConverter): Promise<void> {
    const text = await SearchedText.of(report, converter);
    const column = columnShowing(text.uri);
    // Keeps the file's tab, which a step into another file would replace if it were only a preview.
    if (column !== undefined) {
      await vscode.window.showTextDocument(text.uri, { viewColumn: column, preview: false, preserveFocus: true });
    }
    this.shown = { report, converter, text, sourceColumn: column ?? vscode.ViewColumn.One };
    this.highlight.clear();
    if (this.panel === undefined) {
      this.panel = this.create();
    } else {
      this.panel.reveal();
      await this.postReport();
    }
    this.panel.title = TITLES[report.kind];
  }

  dispose(): void {
    this.panel?.dispose();
    this.highlight.dispose();
    this.edits.dispose();
  }

  private create(): vscode.WebviewPanel {
    const assets = vscode.Uri.joinPath(this.extensionUri, "dist");
    const panel = vscode.window.createWebviewPanel("orf.report", "", vscode.ViewColumn.Beside, {
      enableScripts: true,
      enableForms: false,
      enableFindWidget: true,
      retainContextWhenHidden: true,
      localResourceRoots: [assets],
    });
    panel.webview.html = page(panel.webview, assets);
    panel.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.shown = undefined;
      this.highlight.clear();
    });
    return panel;
  }

  private async receive(message: FromPanel): Promise<void> {
    if (this.shown === undefined) return;
    const { report, converter, text, sourceColumn } = this.shown;
    switch (message.type) {
      case "ready":
        return this.postReport();
      case "reveal":
        return this.highlight.reveal(converter.asLocation(message.location), message.mode, sourceColumn);
      case "fix": {
        const barrier = await text.applyFix();
        if (barrier) await this.highlight.reveal(barrier, "cursor", sourceColumn);
        return this.postFreshness();
      }
      case "search-again":
        await vscode.commands.executeCommand(`orf.${report.kind}`, { uri: report.uri, position: report.position });
    }
  }

  private async postReport(): Promise<void> {
    if (this.shown === undefined) return;
    await this.post({ type: "report", report: this.shown.report });
    await this.postFreshness();
  }

  private async postFreshness(): Promise<void> {
    if (this.shown === undefined) return;
    const freshness = await this.shown.text.freshness();
    if (freshness !== "current") this.highlight.clear();
    await this.post({ type: "freshness", freshness });
  }

  private async post(message: ToPanel): Promise<void> {
    await this.panel?.webview.postMessage(message);
  }
}

/** The page holds nothing of a report: that arrives as a message, and becomes text nodes. */
function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = crypto.randomUUID();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" nonce="${nonce}" href="${asset("panel.css")}">
<title>orf report</title>
</head>
<body><script nonce="${nonce}" src="${asset("panel.js")}"></script></body>
</html>`;
}
