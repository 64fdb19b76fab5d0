// The commands of the palette. The server's own commands, which code lenses and actions use, take their place as an argument.
import * as vscode from "vscode";
import type { Server } from "./server";
import { checkedDocuments } from "./settings";

const SERVER_COMMANDS = ["counterexample", "explore", "verify", "extract", "fixAll"];

const MODELS = [
  { label: "TSO", value: "tso", description: "x86: a read may overtake an earlier write" },
  { label: "PSO", value: "pso", description: "A write may also overtake an earlier write to another cell" },
  { label: "Default", value: undefined, description: "From your user settings or orf.toml, or else TSO" },
];

export function registerCommands(server: Server, log: vscode.OutputChannel): vscode.Disposable[] {
  const register = vscode.commands.registerCommand;
  return [
    ...SERVER_COMMANDS.map((name) => register(`orf.editor.${name}`, () => runAtCursor(server, `orf.${name}`))),
    register("orf.selectModel", selectModel),
    register("orf.restart", () => server.restart()),
    register("orf.showLog", () => {
      log.show();
    }),
  ];
}

async function runAtCursor(server: Server, command: string): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined || !vscode.languages.match(checkedDocuments(), editor.document)) {
    void vscode.window.showInformationMessage("Open a .orf file, or one in a language of orf.sourceLanguages.");
    return;
  }
  const client = await server.running();
  if (client === undefined) return;
  await vscode.commands.executeCommand(command, {
    uri: client.code2ProtocolConverter.asUri(editor.document.uri),
    position: client.code2ProtocolConverter.asPosition(editor.selection.active),
  });
}

async function selectModel(): Promise<void> {
  const choice = await vscode.window.showQuickPick(MODELS, { title: "Memory model" });
  if (choice === undefined) return;
  const target = vscode.workspace.workspaceFolders
    ? vscode.ConfigurationTarget.Workspace
    : vscode.ConfigurationTarget.Global;
  await vscode.workspace.getConfiguration("orf").update("model", choice.value, target);
}
