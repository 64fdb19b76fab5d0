import * as vscode from "vscode";

const SERVER_SETTINGS = ["model", "strict", "hints", "confirmOnSave", "timeout", "maxMemory", "jobs"];

/** Settings that the client itself acts on, so that changing one takes a new client. */
export const CLIENT_SETTINGS = ["orf.server.path", "orf.sourceLanguages"];

/** The settings that the server knows. Each is `null` until the user sets it, which leaves it to orf.toml. */
export function serverSettings(): Record<string, unknown> {
  const configuration = vscode.workspace.getConfiguration("orf");
  return Object.fromEntries(SERVER_SETTINGS.map((name) => [name, configuration.get(name) ?? null]));
}

/** The documents that the server is told of. */
export function checkedDocuments(): { scheme: string; language: string }[] {
  const languages = vscode.workspace.getConfiguration("orf").get<string[]>("sourceLanguages", []);
  return [
    { scheme: "untitled", language: "orf" },
    ...["orf", ...languages].map((language) => ({ scheme: "file", language })),
  ];
}
