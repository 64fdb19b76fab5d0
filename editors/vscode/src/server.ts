// Starts, restarts and stops the language client.
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  type LanguageClientOptions,
  State,
  type StaticFeature,
} from "vscode-languageclient/node";
import { locateServer } from "./locate";
import type { Report } from "./protocol";
import { checkedDocuments, serverSettings } from "./settings";
import type { Status } from "./status";

const drawsReports: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { orfReports: true };
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
};

export class Server {
  private client: LanguageClient | undefined;
  /** Starts and stops wait their turn, so that two clients never run at once. */
  private turn: Promise<void> = Promise.resolve();

  constructor(
    private readonly extensionPath: string,
    private readonly log: vscode.LogOutputChannel,
    private readonly status: Status,
    private readonly onReport: (report: Report, client: LanguageClient) => void,
  ) {}

  restart(): Promise<void> {
    this.turn = this.stop().then(() => this.start());
    return this.turn;
  }

  stop(): Promise<void> {
    this.turn = this.turn.then(async () => {
      const client = this.client;
      this.client = undefined;
      await client?.dispose().catch((error: unknown) => {
        this.log.warn("The server did not stop cleanly:", error);
      });
    });
    return this.turn;
  }

  /** Waits out any start in progress. If the server is down it tries once more, which tells the user what is wrong. */
  async running(): Promise<LanguageClient | undefined> {
    await this.turn;
    if (!this.client?.isRunning()) await this.restart();
    return this.client?.isRunning() ? this.client : undefined;
  }

  async sendSettings(): Promise<void> {
    await this.turn;
    if (!this.client?.isRunning()) return;
    await this.client.sendNotification(DidChangeConfigurationNotification.type, {
      settings: { orf: serverSettings() },
    });
  }

  private async start(): Promise<void> {
    try {
      const command = locateServer(this.extensionPath);
      this.log.info(`Starting ${command}`);
      this.client = this.createClient(command);
      await this.client.start();
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      this.log.error(message);
      this.status.stopped(message);
      void offerRemedies(message);
    }
  }

  private createClient(command: string): LanguageClient {
    const options: LanguageClientOptions = {
      documentSelector: checkedDocuments(),
      initializationOptions: serverSettings,
      outputChannel: this.log,
      middleware: { workspace: { configuration: ({ items }) => items.map(serverSettings) } },
    };
    const client = new LanguageClient("orf", "orf", { command, args: ["lsp"] }, options);
    client.registerFeature(drawsReports);
    client.onNotification("orf/report", (report: Report) => {
      this.onReport(report, client);
    });
    client.onNotification("orf/status", ({ model }: { model: string }) => {
      this.status.running(model);
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Starting) this.status.starting();
      else if (newState === State.Stopped) this.status.stopped("The server has stopped.");
    });
    return client;
  }
}

async function offerRemedies(message: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(message, "Open Setting", "Try Again");
  if (choice === "Open Setting")
    await vscode.commands.executeCommand("workbench.action.openSettings", "orf.server.path");
  if (choice === "Try Again") await vscode.commands.executeCommand("orf.restart");
}
