import * as vscode from "vscode";
import { registerCommands } from "./commands";
import { Panel } from "./panel";
import { Server } from "./server";
import { CLIENT_SETTINGS } from "./settings";
import { Status } from "./status";

let stopServer: (() => Promise<void>) | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("orf", { log: true });
  const status = new Status();
  const panel = new Panel(context.extensionUri);
  const server = new Server(context.extensionPath, log, status, (report, client) => {
    void panel.show(report, client.protocol2CodeConverter);
  });
  stopServer = () => server.stop();

  context.subscriptions.push(
    log,
    status,
    panel,
    ...registerCommands(server, log),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (CLIENT_SETTINGS.some((name) => event.affectsConfiguration(name))) await server.restart();
      else if (event.affectsConfiguration("orf")) await server.sendSettings();
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await stopServer?.();
}
