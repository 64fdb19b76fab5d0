// Ties a report to the text that was searched, so that its fix is never applied to other text.
import * as vscode from "vscode";
import type { Protocol2CodeConverter } from "vscode-languageclient";
import type { Freshness, Report } from "./protocol";

export class SearchedText {
  /** What the documents held once the fix was in, so that an undo and a redo are both recognized. */
  private fixed: string[] | undefined;

  private constructor(
    readonly uri: vscode.Uri,
    private readonly fix: vscode.WorkspaceEdit | undefined,
    private readonly uris: vscode.Uri[],
    /** Text, not versions, since a version restarts when a document is reopened. Absent if an edit outran the search. */
    private readonly searched: string[] | undefined,
  ) {}

  static async of(report: Report, converter: Protocol2CodeConverter): Promise<SearchedText> {
    const uri = converter.asUri(report.uri);
    const fix = await converter.asWorkspaceEdit(report.fix);
    const uris = [uri, ...(fix?.entries() ?? []).map(([edited]) => edited)];
    const documents = await openAll(uris);
    const outrun = report.version !== null && report.version !== documents?.[0]?.version;
    return new SearchedText(uri, fix, uris, outrun ? undefined : documents?.map((document) => document.getText()));
  }

  involves(document: vscode.TextDocument): boolean {
    return this.uris.some((uri) => uri.toString() === document.uri.toString());
  }

  async freshness(): Promise<Freshness> {
    const now = await this.texts();
    const isNow = (texts?: string[]) => texts?.every((text, index) => text === now?.[index]);
    if (isNow(this.searched)) return "current";
    return isNow(this.fixed) ? "fixed" : "edited";
  }

  /** Where the barrier went, if it did. */
  async applyFix(): Promise<vscode.Location | undefined> {
    if (this.fix === undefined || (await this.freshness()) !== "current") return undefined;
    if (!(await vscode.workspace.applyEdit(this.fix))) {
      void vscode.window.showErrorMessage("The barrier could not be inserted. Is the file read-only?");
      return undefined;
    }
    this.fixed = await this.texts();
    // An import that the barrier needs comes before it.
    const places = this.fix
      .entries()
      .flatMap(([uri, edits]) => edits.map(({ range }) => new vscode.Location(uri, range)));
    return places.toSorted((a, b) => a.range.start.compareTo(b.range.start)).at(-1);
  }

  private async texts(): Promise<string[] | undefined> {
    return (await openAll(this.uris))?.map((document) => document.getText());
  }
}

/** Absent if one of the files is gone. */
function openAll(uris: vscode.Uri[]): Promise<vscode.TextDocument[] | undefined> {
  return Promise.all(uris.map((uri) => vscode.workspace.openTextDocument(uri))).catch(() => undefined);
}
