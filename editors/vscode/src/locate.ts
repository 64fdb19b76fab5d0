// Chooses the program to run as the server.
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** The setting, then the server that came with the extension, then PATH. Throws an error that says what to do. */
export function locateServer(extensionPath: string): string {
  const configured = configuredPath();
  if (configured !== "") {
    const program = candidates(configured).find(isProgram);
    if (program !== undefined) return program;
    throw new Error(
      `The setting orf.server.path names "${configured}", but no such program exists. Correct or clear it.`,
    );
  }
  const program = [path.join(extensionPath, "server", `orf${SUFFIX}`), ...onPath("orf")].find(isProgram);
  if (program !== undefined) return program;
  throw new Error(
    "The orf server is not on PATH, and this build of the extension does not carry one. " +
      'Run "cargo install --path server" in the orf repository, or set orf.server.path.',
  );
}

/** VS Code leaves an untrusted workspace's value out, since the manifest lists this setting as restricted. */
function configuredPath(): string {
  const value = vscode.workspace.getConfiguration("orf").get<unknown>("server.path");
  return typeof value === "string" ? value.trim() : "";
}

function candidates(configured: string): string[] {
  if (/^~[/\\]/.test(configured)) return [path.join(homedir(), configured.slice(2))];
  if (path.isAbsolute(configured)) return [configured];
  if (path.basename(configured) === configured) return onPath(configured);
  // A relative path would run whatever the workspace keeps there.
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.map((folder) => path.join(folder.uri.fsPath, configured));
}

/** Skips relative entries such as ".", which could also lead into the workspace. */
function onPath(name: string): string[] {
  const file = name.endsWith(SUFFIX) ? name : name + SUFFIX;
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, file));
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
