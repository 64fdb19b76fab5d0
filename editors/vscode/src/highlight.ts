// Shows the source line of the panel's selected step.
import * as vscode from "vscode";
import type { RevealMode } from "./protocol";

export class StepHighlight implements vscode.Disposable {
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("orf.currentStepBackground"),
    outline: "1px dashed",
    outlineColor: new vscode.ThemeColor("contrastActiveBorder"),
    overviewRulerColor: new vscode.ThemeColor("editorOverviewRuler.infoForeground"),
  });
  private latest: vscode.Location | undefined;

  /** Opens the file in `column` unless some editor shows it already. */
  async reveal(location: vscode.Location, mode: RevealMode, column: vscode.ViewColumn): Promise<void> {
    this.latest = location;
    const { start } = location.range;
    const editor = await vscode.window.showTextDocument(location.uri, {
      viewColumn: columnShowing(location.uri) ?? column,
      preserveFocus: mode !== "focus",
      selection: mode === "preview" ? undefined : new vscode.Range(start, start),
    });
    // A held key selects further steps while a file is still opening.
    if (this.latest !== location) return;
    this.clear();
    editor.setDecorations(this.decoration, [new vscode.Range(start, start)]);
    editor.revealRange(location.range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }

  clear(): void {
    for (const editor of vscode.window.visibleTextEditors) editor.setDecorations(this.decoration, []);
  }

  dispose(): void {
    this.decoration.dispose();
  }
}

export function columnShowing(uri: vscode.Uri): vscode.ViewColumn | undefined {
  return vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString())
    ?.viewColumn;
}
