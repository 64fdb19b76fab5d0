// What a user does in VS Code's window. Every step waits on a condition, so a slow machine only makes it slower.
import { mkdirSync, readdirSync, readlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";

/** How long anything may take before the test fails, in milliseconds. */
export const PATIENCE = Number(process.env.ORF_PATIENCE ?? 180) * 1000;

/**
 * Runs `attempt` until it stops throwing. A window that is still starting drops gestures, so each attempt is given options
 * that limit its wait for an effect. The limit grows, in case the window is only slow.
 */
export async function eventually(attempt) {
  const start = Date.now();
  for (;;) {
    try {
      return await attempt({ timeout: 3000 + Date.now() - start });
    } catch (error) {
      if (Date.now() - start > PATIENCE) throw error;
      await pause(150);
    }
  }
}

export class Workbench {
  constructor(page, folder) {
    this.page = page;
    this.folder = folder;
    this.editor = page.locator(".editor-group-container .editor-instance .monaco-editor").first();
    this.warnings = this.editor.locator(".squiggly-warning");
    this.status = page.locator('[id="orf.orf.orf.status"]');
    this.panel = page.frameLocator("iframe.webview").frameLocator("#active-frame");
    this.selectedStep = this.panel.locator('tbody tr[aria-selected="true"]');
  }

  /** Writes a file of the folder, behind the editor's back. */
  write(name, text) {
    writeFileSync(join(this.folder, name), text);
  }

  /** The ids of the orf servers that run in this folder. */
  serverProcesses() {
    return readdirSync("/proc").filter((id) => {
      try {
        return readlinkSync(`/proc/${id}/cwd`) === this.folder && readlinkSync(`/proc/${id}/exe`).endsWith("/orf");
      } catch {
        return false;
      }
    });
  }

  async openFile(name) {
    await eventually(async (limit) => {
      await this.page.getByRole("treeitem", { name }).first().dblclick();
      await this.showing(name).waitFor(limit);
    });
  }

  showing(name) {
    return this.page.locator(`.editor-instance .monaco-editor[data-uri$="${name}"] .view-line`).first();
  }

  line(text) {
    return this.editor.locator(".view-line", { hasText: text }).first();
  }

  /** Clicks just inside a word of a line. */
  async putCursor(lineText, word) {
    await this.line(lineText)
      .getByText(word)
      .first()
      .click({ position: { x: 10, y: 8 } });
  }

  /** The trimmed text of the lines that carry a decoration. */
  async linesUnder(selector) {
    return this.editor.evaluate((editor, selector) => {
      const tops = [...editor.querySelectorAll(`.view-overlays ${selector}`)].map(
        (mark) => mark.parentElement.style.top,
      );
      const lines = [...editor.querySelectorAll(".view-line")].filter((line) => tops.includes(line.style.top));
      const withoutHints = (line) => [...line.querySelectorAll('span > span:not([class*="dyn-rule"])')];
      const text = (line) =>
        withoutHints(line)
          .map((token) => token.textContent)
          .join("");
      return lines.map((line) => text(line).replaceAll("\u00a0", " ").trim());
    }, selector);
  }

  async run(command) {
    await eventually(async (limit) => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(`>${command}`, limit);
      await this.choice(command).waitFor(limit);
    });
    await this.choice(command).click();
  }

  /** An entry of the open quick pick. */
  choice(label) {
    return this.page.locator(".quick-input-list .label-name").getByText(label, { exact: true }).first();
  }

  async hover(lineText, word, expected) {
    const hover = this.page.locator(".monaco-hover:visible", { hasText: expected });
    await eventually(async (limit) => {
      await this.page.mouse.move(0, 0);
      await this.line(lineText).getByText(word).first().hover(limit);
      await hover.waitFor(limit);
    });
    return hover.innerText();
  }

  /** Chooses from the light bulb at the cursor. */
  async codeAction(title) {
    const item = this.page.locator(".action-widget .monaco-list-row", { hasText: title }).first();
    await eventually(async (limit) => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+.");
      await item.waitFor(limit);
    });
    // The menu ignores the pointer until it has moved.
    await item.hover({ force: true });
    await item.click();
  }

  notification(text) {
    return this.page.locator(".notification-list-item", { hasText: text }).first();
  }

  /** Runs `steps`, keeps a picture of the window if they fail, and closes it. */
  async use(steps) {
    try {
      await steps(this);
    } catch (error) {
      const path = join(tmpdir(), "orf-vscode-failures", `${Date.now()}.png`);
      mkdirSync(join(path, ".."), { recursive: true });
      await this.page.screenshot({ path });
      console.error(`The window at the failure: ${path}`);
      throw error;
    } finally {
      await this.page.close();
    }
  }
}
