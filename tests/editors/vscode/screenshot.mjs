// Takes the picture of the counterexample panel. tests/editors/screenshot.sh runs it: FILE.png [THEME]
import { RELEASE_THEN_READ, startSession } from "./session.mjs";

const [path, theme = "Dark Modern"] = process.argv.slice(2);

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
const window = await session.open(RELEASE_THEN_READ, { viewport: { width: 1500, height: 1100 } });
await window.use(async ({ page }) => {
  await window.openFile("release_then_read.orf");
  await window.warnings.first().waitFor();
  await window.run("View: Toggle Primary Side Bar Visibility");
  await window.run("orf: Find Counterexample");
  await window.selectedStep.waitFor();
  await page.screenshot({ path });
});
await session.stop();
