// Which server runs, with a build of the extension that carries none.
import assert from "node:assert/strict";
import { chmodSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { RELEASE_THEN_READ, startSession } from "./session.mjs";
import { eventually } from "./workbench.mjs";

let session;
before(async () => (session = await startSession({ vsix: process.env.ORF_BARE_VSIX, workspaceTrust: true })));
after(() => session.stop());

test("a missing server is explained, PATH is used, and a workspace chooses the server only once trusted", async () => {
  const proof = join(session.home, "wrapper-ran");
  const window = await session.open({
    ...RELEASE_THEN_READ,
    "wrapper.sh": `#!/bin/sh\ntouch '${proof}'\nexec '${process.env.ORF}' "$@"\n`,
    ".vscode/settings.json": (folder) => JSON.stringify({ "orf.server.path": join(folder, "wrapper.sh") }),
  });
  chmodSync(join(window.folder, "wrapper.sh"), 0o755);

  await window.use(async () => {
    await window.openFile("release_then_read.orf");
    await window.notification("The orf server is not on PATH").waitFor();

    mkdirSync(join(session.home, "bin"));
    symlinkSync(process.env.ORF, join(session.home, "bin", "orf"));
    await window.status.click();
    await window.warnings.first().waitFor();
    assert.ok(!existsSync(proof), "the untrusted workspace's program ran");

    // The palette sometimes lacks the command for this.
    await window.page.locator(".statusbar").getByText("Restricted Mode").click();
    await window.page
      .getByRole("button", { name: /^Trust\b/ })
      .first()
      .click();
    await eventually(() => assert.ok(existsSync(proof)));
  });
});
