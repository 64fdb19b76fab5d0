// The extension as it is shipped, with the server that it carries and no settings.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { RELEASE_THEN_READ, startSession } from "./session.mjs";
import { eventually } from "./workbench.mjs";

let session;
before(async () => (session = await startSession()));
after(() => session.stop());

async function inFile(name, files, steps) {
  const window = await session.open(files);
  await window.use(async () => {
    await window.openFile(name);
    await steps(window);
  });
}

const highlighted = (window, text) =>
  eventually(async () => assert.deepEqual(await window.linesUnder('[class*="TextEditorDecorationType"]'), [text]));

const warned = (window, lines) =>
  eventually(async () => assert.deepEqual(await window.linesUnder(".squiggly-warning"), lines));

test("squiggle, hover, panel, stepping and quick fix", () =>
  inFile("release_then_read.orf", RELEASE_THEN_READ, async (window) => {
    const { panel, page, selectedStep } = window;
    const t2Buffer = panel.locator("tfoot td", { hasText: "t2's buffer" }).locator(".pending");
    await warned(window, ["lock.release();"]);
    await window.status.getByText("orf: TSO").waitFor();
    assert.match(await window.hover("lock.release()", "release", /sync point/i), /o-race/);

    await window.putCursor("lock.release()", "release");
    await window.codeAction("Find counterexample");
    await selectedStep.getByText("lock.release()").waitFor();
    await highlighted(window, "lock.release();");
    await page.keyboard.press("ArrowDown");
    await selectedStep.getByText("stays buffered").waitFor();
    const headings = await panel.locator("thead th").allInnerTexts();
    assert.deepEqual(headings.toSorted(), ["Memory", "Step", "t1", "t2", "t3"]);
    assert.deepEqual(await t2Buffer.allInnerTexts(), ["lock.held = 0"]);
    assert.match(await panel.locator(".cells").innerText(), /lock\.held = 1/);
    await eventually(async () => assert.ok((await panel.locator(".arrow").count()) >= 4));
    assert.equal(await panel.locator(".edge-label").count(), await panel.locator(".arrow").count());
    await highlighted(window, "held = false;");

    await page.keyboard.press("ArrowUp");
    await selectedStep.getByText("lock.release()").waitFor();
    await highlighted(window, "lock.release();");
    assert.deepEqual(await t2Buffer.allInnerTexts(), []);
    for (const mark of ["stays buffered", "overtakes it", "stale read", "late flush"]) {
      await page.keyboard.press("m");
      await selectedStep.getByText(mark).waitFor();
    }
    assert.match(await panel.locator(".cells").innerText(), /lock\.held = 0/);

    await panel.locator("tbody tr", { hasText: "lock.release()" }).click();
    await highlighted(window, "lock.release();");
    await page.keyboard.press("Enter");
    await page.getByText("Ln 15, Col 5").waitFor();
    await window.editor.and(page.locator(".focused")).waitFor();

    await window.codeAction("Insert");
    await window.line("barrier();").waitFor();
    await warned(window, []);
  }));

test("the panel inserts the barrier, but only into the text that was searched", () =>
  inFile("markup.orf", { "markup.orf": { copy: "tests/editors/models/markup.orf" } }, async (window) => {
    const { panel, page } = window;
    const insert = panel.getByRole("button", { name: "Insert barrier" });
    await window.warnings.first().waitFor();
    // A click is lost if VS Code redraws the lenses under it.
    await eventually(async (limit) => {
      await page.locator(".codelens-decoration").getByText("Find counterexample").click(limit);
      await page.locator("iframe.webview").waitFor({ ...limit, state: "attached" });
    });
    await insert.waitFor();

    const quoted = 'x = 1; // <img src="none"><b id="injected">bold</b> &amp;';
    assert.equal(await panel.locator(".source code").innerText(), quoted);
    assert.equal(await panel.locator("img, #injected").count(), 0);
    const policy = await panel.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
    assert.match(policy, /^default-src 'none';/);
    assert.doesNotMatch(policy, /unsafe/);

    await window.putCursor("shared x", "shared");
    await page.keyboard.press("End");
    await page.keyboard.press("Enter");
    await panel.getByText("The file has changed").waitFor();
    assert.ok(await insert.isDisabled());
    await panel.getByRole("button", { name: "Search again" }).click();
    await insert.click();
    await panel.getByText("The barrier is inserted").waitFor();
    await warned(window, []);
  }));

test("explore, verify, and a refuted warning", () => {
  const files = { ...RELEASE_THEN_READ, "guarded_away.orf": { copy: "tests/models/guarded_away.orf" } };
  return inFile("release_then_read.orf", files, async (window) => {
    const { panel } = window;
    await window.run("orf: Explore");
    await panel.locator("pre").getByText("t3.got=0").first().waitFor();
    await window.putCursor("shared lock", "shared");
    await window.run("orf: Verify");
    await panel.locator("pre").getByText("linearizable").first().waitFor();
    await panel.getByRole("tab").nth(1).click();
    await window.selectedStep.waitFor();

    await window.editor.click();
    await window.openFile("guarded_away.orf");
    await window.run("orf: Find Counterexample");
    await panel.locator(".verdict.refuted").waitFor();
    assert.equal(await panel.getByRole("button", { name: "Insert barrier" }).count(), 0);
  });
});

test("a search that meets the time limit of the settings is unknown", () => {
  const files = {
    "endless.orf": { copy: "tests/editors/models/endless.orf" },
    ".vscode/settings.json": '{ "orf.timeout": 0.2 }',
  };
  return inFile("endless.orf", files, async (window) => {
    await window.run("orf: Find Counterexample");
    await window.panel.locator(".verdict.unknown").waitFor();
  });
});

test("a search can be cancelled from its progress", () =>
  inFile("endless.orf", { "endless.orf": { copy: "tests/editors/models/endless.orf" } }, async (window) => {
    const progress = window.page.locator('[id="status.progress"]', { hasText: "orf: Explore" });
    await window.run("orf: Explore");
    await progress.click();
    await window.notification("orf: Explore").getByRole("button", { name: "Cancel" }).click();
    await progress.waitFor({ state: "hidden" });
    assert.equal(await window.page.locator("iframe.webview").count(), 0);
  }));

test("the model comes from orf.toml until the status item changes it, and outlasts a restart", () => {
  const files = { "passing.orf": { copy: "tests/models/message_passing.orf" }, "orf.toml": 'model = "pso"\n' };
  return inFile("passing.orf", files, async (window) => {
    await window.warnings.first().waitFor();
    await window.status.getByText("orf: PSO").click();
    await window.choice("TSO").click();
    await window.status.getByText("orf: TSO").waitFor();
    await warned(window, []);

    const [first] = window.serverProcesses();
    await window.run("orf: Restart Server");
    await eventually(() =>
      assert.deepEqual(
        window.serverProcesses().map((id) => id === first),
        [false],
      ),
    );
    await window.status.getByText("orf: TSO").waitFor();
  });
});

test("Rust: squiggle, counterexample, extraction and fix", () =>
  inFile("bug.rs", { "bug.rs": { copy: "tests/source/price-list/bug.rs" } }, async (window) => {
    await window.warnings.first().waitFor();
    await window.run("orf: Extract Race as a Model");
    await window.showing(".orf").waitFor();

    await window.openFile("bug.rs");
    await window.run("orf: Find Counterexample");
    await window.panel.locator("tbody tr", { hasText: "stays buffered" }).click();
    await window.panel.locator(".source").getByText("bug.rs:17").waitFor();
    await window.panel.getByRole("button", { name: "Insert barrier" }).click();
    await window.line(/\bfence\(/).waitFor();
    await warned(window, []);
  }));

test("C is checked until the setting turns it off", () => {
  const files = { "bug.c": { copy: "tests/source/print-lane/bug.c" }, ".vscode/settings.json": "{}" };
  return inFile("bug.c", files, async (window) => {
    await window.warnings.first().waitFor();
    window.write(".vscode/settings.json", '{ "orf.sourceLanguages": ["rust"] }');
    await window.status.waitFor({ state: "hidden" });
    await warned(window, []);
  });
});
