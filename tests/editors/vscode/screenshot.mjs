// Takes the picture of the counterexample panel: FILE.png [THEME]. tests/editors/screenshot.sh runs it.
import { RELEASE_THEN_READ, startSession } from "./session.mjs";

const [path, theme = "Dark Modern"] = process.argv.slice(2);
const viewport = { width: 1440, height: 1170 };

const session = await startSession({
  settings: {
    "workbench.colorTheme": theme,
    "workbench.activityBar.location": "hidden",
    "breadcrumbs.enabled": false,
    "editor.fontFamily": "JetBrains Mono",
    "editor.fontSize": 13,
    "editor.wordWrap": "on",
    "editor.lightbulb.enabled": "off",
  },
});
const window = await session.open(RELEASE_THEN_READ, { viewport });
await window.use(async ({ page, panel, editor, selectedStep }) => {
  await window.openFile("release_then_read.orf");
  await window.warnings.first().waitFor();
  await window.run("View: Toggle Primary Side Bar Visibility");
  await window.run("orf: Find Counterexample");
  await selectedStep.waitFor();

  const source = await editor.boundingBox();
  await page.mouse.move(source.x + source.width, viewport.height / 2);
  await page.mouse.down();
  await page.mouse.move(viewport.width * 0.37, viewport.height / 2, { steps: 4 });
  await page.mouse.up();

  await window.putCursor("shared lock", "shared");
  await window.run("View: New Editor Group Below");
  await window.run("Go to File...");
  await page.keyboard.type("spinlock.orf");
  await window.choice("spinlock.orf").click();
  await window.showing("spinlock.orf").waitFor();

  await panel.locator("tbody tr", { hasText: "stale read" }).click();
  await page.locator('[data-uri$="spinlock.orf"] .view-overlays [class*="TextEditorDecorationType"]').waitFor();
  await page.mouse.move(0, 0);
  await page.screenshot({ path });
});
await session.stop();
