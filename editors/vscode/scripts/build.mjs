// Bundles the extension and its panel into dist/.
import { join } from "node:path";
import { build } from "esbuild";

const shared = { absWorkingDir: join(import.meta.dirname, ".."), bundle: true, minify: true, outdir: "dist" };

await Promise.all([
  build({ ...shared, entryPoints: ["src/extension.ts"], platform: "node", target: "node20", external: ["vscode"] }),
  build({
    ...shared,
    entryPoints: [
      { in: "webview/main.ts", out: "panel" },
      { in: "webview/panel.css", out: "panel" },
    ],
    target: "chrome122",
  }),
]);
