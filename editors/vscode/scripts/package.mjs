// Builds a .vsix that carries the server.
//
//   --server FILE    carry this program, and do not build one
//   --no-server      carry none: the extension then uses its setting or PATH
//   --target NAME    the platform that the server is for, as VS Code names it (default: this one)
//   --out FILE       where to write (default: orf.vsix)
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";

const extension = join(import.meta.dirname, "..");
const repository = join(extension, "..", "..");
// npm runs scripts in the package's folder, but paths are meant from where the user stands.
const userFolder = process.env.INIT_CWD ?? process.cwd();

const { values: options } = parseArgs({
  options: {
    server: { type: "string" },
    "no-server": { type: "boolean" },
    target: { type: "string", default: `${process.platform}-${process.arch}` },
    out: { type: "string", default: "orf.vsix" },
  },
});

/** @returns {string} The path of the optimized server, wherever cargo is set to put it. */
function buildServer() {
  const messages = execFileSync(
    "cargo",
    ["build", "--release", "--locked", "--bin", "orf", "--message-format", "json-render-diagnostics"],
    { cwd: repository, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: Infinity },
  );
  return messages
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).executable)
    .findLast(Boolean);
}

/** @param {string} program */
function carry(program) {
  if (!existsSync(program)) {
    console.error(`error: there is no server at ${program}`);
    process.exit(2);
  }
  const copy = join(extension, "server", options.target.startsWith("win32") ? "orf.exe" : "orf");
  mkdirSync(join(extension, "server"));
  copyFileSync(program, copy);
  chmodSync(copy, 0o755);
}

rmSync(join(extension, "server"), { recursive: true, force: true });
if (!options["no-server"]) carry(options.server ? resolve(userFolder, options.server) : buildServer());
copyFileSync(join(repository, "LICENSE"), join(extension, "LICENSE"));

if (!existsSync(join(extension, "node_modules"))) {
  execFileSync("npm", ["ci", "--ignore-scripts"], {
    cwd: extension,
    stdio: "inherit",
    shell: process.platform === "win32",
  });
}
await import("./build.mjs");
const { createVSIX } = await import("@vscode/vsce");
await createVSIX({
  cwd: extension,
  packagePath: resolve(userFolder, options.out),
  target: options["no-server"] ? undefined : options.target,
  dependencies: false,
  allowMissingRepository: true,
});
