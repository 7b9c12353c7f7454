// Runs the packaged extension in real VS Code: code-server on this machine, shown by Chromium.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium, type Browser, type Locator, type Page } from "playwright-core";
import manifest from "../package.json" with { type: "json" };

export const ROOT = path.resolve(import.meta.dirname, "../../..");
const CODE_SERVER = path.join(
  import.meta.dirname,
  "host/node_modules/code-server/out/node/entry.js",
);
const VSIX = path.join(
  ROOT,
  `dist/squeeze-${manifest.version}-${process.platform}-${process.arch}.vsix`,
);
const PATIENCE_MILLISECONDS = 120_000;

const SETTINGS = {
  "breadcrumbs.enabled": false,
  "chat.disableAIFeatures": true,
  "editor.fontSize": 14,
  "editor.minimap.enabled": false,
  "editor.occurrencesHighlight": "off",
  "editor.stickyScroll.enabled": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "security.workspace.trust.banner": "never",
  "security.workspace.trust.startupPrompt": "never",
  "squeeze.timeout": 60,
  "workbench.colorTheme": "Dark Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export class Workbench {
  readonly folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "squeeze-")));
  readonly workspace = path.join(this.folder, "project");
  page!: Page;
  private browser: Browser | undefined;
  private codeServer: ChildProcess | undefined;

  /** Opens the workspace, which is not yet trusted. */
  async start(settings: Record<string, unknown> = {}): Promise<void> {
    this.write("../data/User/settings.json", JSON.stringify({ ...SETTINGS, ...settings }));
    this.setMachineSettings({});
    const address = await this.startCodeServer();
    this.browser = await chromium.launch({ executablePath: findChromium() });
    this.page = await this.browser.newPage({ viewport: { width: 1100, height: 700 } });
    this.page.setDefaultTimeout(PATIENCE_MILLISECONDS);
    await this.page.route(
      (url) => url.host !== new URL(address).host,
      (route) => route.abort(),
    );
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.workspace)}`);
    await this.page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
    await this.command("View: Toggle Primary Side Bar Visibility");
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.codeServer?.pid !== undefined && this.codeServer.exitCode === null) {
      const exited = once(this.codeServer, "exit");
      // The group is code-server's own, and holds its extension host and our server.
      process.kill(-this.codeServer.pid, "SIGKILL");
      await exited;
    }
    fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  write(name: string, text: string, mode = 0o644): void {
    const file = path.join(this.workspace, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode });
  }

  setMachineSettings(settings: Record<string, unknown>): void {
    this.write("../data/Machine/settings.json", JSON.stringify(settings));
  }

  /** The folder of the server that came in the package. */
  get bundledServer(): string {
    const [extension] = fs.globSync(path.join(this.folder, "extensions/squeeze.squeeze-*"));
    return path.join(extension ?? "", "server");
  }

  find(selector: string, hasText?: string | RegExp): Locator {
    return this.page.locator(selector, { hasText }).filter({ visible: true });
  }

  /** Waits for a match, and returns the first. */
  async see(selector: string, hasText?: string | RegExp): Promise<Locator> {
    const first = this.find(selector, hasText).first();
    await first.waitFor();
    return first;
  }

  async seeNo(selector: string, hasText?: string | RegExp): Promise<void> {
    await this.find(selector, hasText).first().waitFor({ state: "hidden" });
  }

  async command(title: string): Promise<void> {
    await this.pick(`>${title}`, title);
  }

  async open(name: string): Promise<void> {
    await this.pick(path.join(this.workspace, name), path.basename(name));
    await this.see(
      `.editor-group-container.active .monaco-editor[data-uri$="/${name}"] .view-line`,
    );
  }

  async trust(): Promise<void> {
    await this.command("Workspaces: Manage Workspace Trust");
    await (await this.see(".workspace-trust-editor .monaco-button", /^Trust/)).click();
    await this.seeNo(".statusbar-item", "Restricted Mode");
    await this.command("View: Close All Editors");
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.pick(`:${line}:${column}`, `line ${line}`);
  }

  /** Opens the hover at the cursor, as often as it takes: much else can close it. */
  async showHover(hasText: string | RegExp): Promise<Locator> {
    const hover = this.find(".monaco-editor .monaco-hover", hasText).first();
    await this.page.mouse.move(0, 0);
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+k");
      await this.page.keyboard.press("Control+i");
      await hover.waitFor({ timeout: 5000 });
    });
    return hover;
  }

  async screenshot(name: string): Promise<void> {
    const file = path.join(ROOT, "target/screenshots", `${name}.png`);
    await this.page.screenshot({ path: file, animations: "disabled" });
  }

  /** A style of each decoration in the editor, from the top down, where it is not `none`. */
  async decorationStyles(area: string, property: string, pseudo?: string): Promise<string[]> {
    return this.page.locator(`${area} [class*=TextEditorDecorationType]`).evaluateAll(
      (elements, wanted) =>
        elements
          .toSorted((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
          .map((element) =>
            getComputedStyle(element, wanted.pseudo).getPropertyValue(wanted.property),
          )
          .filter((style) => style !== "none"),
      { property, pseudo },
    );
  }

  private async pick(query: string, row: string): Promise<void> {
    // The list is made once for each query, and a command may only just have been enabled.
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.find(".quick-input-box input").fill(query, { timeout: 5000 });
      await this.find(".quick-input-list .monaco-list-row", row).first().click({ timeout: 5000 });
    });
  }

  private async startCodeServer(): Promise<string> {
    const env = { PATH: process.env.PATH, HOME: this.folder, EXTENSIONS_GALLERY: "{}" };
    const common = [CODE_SERVER, "--user-data-dir", path.join(this.folder, "data")];
    common.push("--extensions-dir", path.join(this.folder, "extensions"));
    execFileSync(process.execPath, [...common, "--install-extension", VSIX], {
      env,
      stdio: "pipe",
    });

    const options = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
    options.push("--disable-telemetry", "--disable-update-check");
    const server = spawn(process.execPath, [...common, ...options], {
      env,
      detached: true,
      stdio: ["ignore", "pipe", "ignore"],
    });
    this.codeServer = server;
    for await (const line of createInterface(server.stdout)) {
      const address = /listening on (http:\S+)/.exec(line)?.[1];
      if (address !== undefined) {
        setImmediate(() => server.stdout.resume());
        return address;
      }
    }
    throw new Error("code-server ended before it was listening");
  }
}

/** Tries an assertion until it holds. */
export async function eventually(assertion: () => unknown): Promise<void> {
  const deadline = Date.now() + PATIENCE_MILLISECONDS;
  for (;;) {
    try {
      await assertion();
      return;
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await sleep(100);
    }
  }
}

function findChromium(): string {
  const folders = process.env.PATH?.split(path.delimiter) ?? [];
  const candidates = ["google-chrome", "chromium"].flatMap((name) =>
    folders.map((folder) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((file) => fs.existsSync(file));
  if (found === undefined) {
    throw new Error("These tests need chromium on the PATH, or its path in CHROMIUM.");
  }
  return found;
}
