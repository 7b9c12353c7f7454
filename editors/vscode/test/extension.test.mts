// What a user sees and does in VS Code. The tests share one window, and run in order.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, afterEach, before, test } from "node:test";
import { ROOT, Workbench, eventually } from "./workbench.mts";

const LENS = ".codelens-decoration a";
const STATUS = ".statusbar-item";
const HOVER = ".monaco-hover";
const STEP = ".part.panel .monaco-list-row";
const TOAST = ".notification-toast";

const example = (name: string): string =>
  fs.readFileSync(path.join(ROOT, "examples", name), "utf8");
const SUM_BIDI = example("sum_bidi.c");
const BROKEN_MAX = example("max_ind.c").replace("i < n;", "i < n - 1;");
const TRIANGLE = `#include <assert.h>
void triangle(int n) {
    int sum = 0;
    for (int i = 1; i <= n; i++)
        sum += i;
    assert(sum != 6);
}
`;
const MARKUP = "<img src=x> [link](command:x) $(bug)";
const QUIET = "int pick(int n, const int a[n], long double x) {\n    return a[(int)x];\n}\n";

const code = new Workbench();
const wrapperRecord = path.join(code.folder, "the-workspace-chose-the-server");

async function seeMarks(...verdicts: string[]): Promise<void> {
  await eventually(async () => {
    const images = await code.decorationStyles(".glyph-margin-widgets", "background-image");
    assert.deepEqual(
      images.map((image) => /(\w+)\.svg/.exec(decodeURIComponent(image))?.[1]),
      verdicts,
    );
  });
}

async function seeValues(expected: RegExp): Promise<void> {
  await eventually(async () => {
    assert.match(
      (await code.decorationStyles(".view-lines", "content", "::after")).join("\n"),
      expected,
    );
  });
}

async function type(line: number, column: number, text: string): Promise<void> {
  await code.goTo(line, column);
  await code.page.keyboard.insertText(text);
}

async function colourOf(word: string): Promise<string> {
  const token = await code.see(".view-line span span", new RegExp(`^\\s*${word}\\s*$`));
  return token.evaluate((element) => getComputedStyle(element).color);
}

function setWorkspaceSettings(settings: Record<string, unknown>): void {
  code.write(".vscode/settings.json", JSON.stringify(settings));
}

/** The running `squeeze lsp` processes that came from the package. */
function servers(): number[] {
  const command = `${path.join(code.bundledServer, "bin/squeeze")}\0lsp\0`;
  const isServer = (file: string): boolean => {
    try {
      return fs.readFileSync(file, "utf8") === command;
    } catch {
      return false;
    }
  };
  return fs
    .globSync("/proc/[0-9]*/cmdline")
    .filter(isServer)
    .map((file) => Number(file.split("/")[2]));
}

async function seeOneServerOtherThan(earlier: number[]): Promise<void> {
  await eventually(() => {
    const now = servers();
    assert.equal(now.length, 1);
    assert.notDeepEqual(now, earlier);
  });
}

before(async () => {
  code.write("sum_bidi.c", SUM_BIDI);
  code.write("max_ind.c", BROKEN_MAX);
  code.write("triangle.c", TRIANGLE);
  code.write("divide.c", "int divide(int a, int b) {\n    return a / b;\n}\n");
  code.write("size.h", "#define LAST 3\n");
  code.write(
    "table.c",
    '#include "size.h"\nint table[4];\nint last(void) { return table[LAST]; }\n',
  );
  code.write("slot.c", "int slot(unsigned key) {\n    return key % 8;\n}\n");
  code.write(
    "lookup.c",
    "int slot(unsigned key);\nstatic int cells[8];\nint lookup(unsigned key) { return cells[slot(key)]; }\n",
  );
  code.write("markup.c", `char at(int i) {\n    return "${MARKUP}"[i];\n}\n`);
  code.write("address.c", 'char at(int i) {\n    return "` https://a.example `"[i];\n}\n');
  code.write("quiet.c", QUIET);
  code.write("shape.h", "namespace shape {\nint at(int *a) { return a[-1]; }\n}\n");
  code.write("lib/closed.c", "int never_opened(int a) {\n    return 1 % a;\n}\n");
  const wrapper = `#!/bin/sh\ntouch '${wrapperRecord}'\nexec '${code.folder}'/extensions/*/server/bin/squeeze "$@"\n`;
  code.write("wrapper", wrapper, 0o755);
  setWorkspaceSettings({ "squeeze.server.path": path.join(code.workspace, "wrapper") });
  await code.start();
});

afterEach(async (context) => {
  await code.screenshot(context.name.replace(/\W+/g, "-"));
  await code.page.keyboard.press("Escape");
});

after(() => code.stop());

test("an untrusted workspace is verified by the bundled server and its own Z3", async () => {
  await code.open("sum_bidi.c");
  await code.see(STATUS, "Restricted Mode");
  await code.see(STATUS, "Squeeze: 1 proved");
  assert.equal(fs.existsSync(wrapperRecord), false);
  const libraries = servers().map(
    (id) => /\S*libz3\S*/.exec(fs.readFileSync(`/proc/${id}/maps`, "utf8"))?.[0],
  );
  assert.deepEqual(
    libraries.map((file) => path.dirname(file ?? "")),
    [path.join(code.bundledServer, "lib/squeeze")],
  );
});

test("an untrusted workspace cannot supply the server for a relative path either", async () => {
  const earlier = servers();
  code.setMachineSettings({ "squeeze.server.path": "./wrapper" });
  await seeOneServerOtherThan(earlier);
  await code.see(STATUS, "Squeeze: 1 proved");
  assert.equal(fs.existsSync(wrapperRecord), false);
  code.setMachineSettings({});
});

test("a trusted workspace chooses the server", async () => {
  await code.trust();
  await eventually(() => assert.ok(fs.existsSync(wrapperRecord)));
});

test("a server that cannot start says why, and fixing the setting is enough", async () => {
  await code.open("sum_bidi.c");
  setWorkspaceSettings({ "squeeze.server.path": "bin/missing" });
  await code.see(TOAST, /cannot start .*project\/bin\/missing: there is no such program/);
  await code.see(STATUS, "Squeeze: stopped");
  await seeMarks();
  setWorkspaceSettings({});
  await code.see(STATUS, "Squeeze: 1 proved");
  await code.command("Notifications: Clear All Notifications");
});

test("a proved function has a mark, no squiggle, and its squeezer in the hover", async () => {
  await seeMarks("proved");
  assert.equal(await code.find("[class*=squiggly]").count(), 0);
  await (await code.see(".view-line span span", "sum_bidi")).hover();
  await code.see(HOVER, /remove\(a,/);
  await code.see(`${HOVER} table`, /before[^]*after/);
});

test("the status lens opens the hover", async () => {
  await code.page.mouse.move(0, 0);
  await code.seeNo(HOVER, "squeezer");
  await (await code.see(LENS, "proved")).click();
  await code.see(HOVER, /remove\(a,/);
});

test("the code action inserts the squeezer, which is highlighted and accepted", async () => {
  await code.goTo(6, 9);
  await code.page.keyboard.press("Control+.");
  await code.see(".action-widget .monaco-list-row.focused", "squeezer");
  await code.page.keyboard.press("Enter");
  await eventually(async () => assert.equal(await colourOf("@squeezer"), await colourOf("for")));
  await code.see(STATUS, "Squeeze: 1 proved");
  await (await code.see(LENS, "proved")).click();
  await code.see(HOVER, "Your squeezer");
});

test("an edit that adds a bug brings a squiggle, and undoing it brings back the proof", async () => {
  await code.command("File: Revert File");
  await code.seeNo(".view-line", "@squeezer");
  await type(6, 18, "+1");
  await code.see(".squiggly-error");
  await code.see(STATUS, "Squeeze: 1 violated");
  await code.see(LENS, /counterexample: .*n = 1/);
  await seeMarks("violated");
  await code.page.keyboard.press("Control+z");
  await code.seeNo(".squiggly-error");
  await seeMarks("proved");
});

test("an old verdict is not shown while the server is behind", async () => {
  const [server] = servers();
  assert.ok(server !== undefined);
  process.kill(server, "SIGSTOP");
  try {
    await type(6, 18, "+2");
    await code.see(STATUS, "Squeeze: verifying");
    await seeMarks("verifying");
  } finally {
    process.kill(server, "SIGCONT");
  }
  await seeMarks("violated");
  await code.command("File: Revert File");
});

test("ACSL is highlighted", async () => {
  await code.open("max_ind.c");
  await eventually(async () => assert.equal(await colourOf("requires"), await colourOf("return")));
  assert.notEqual(await colourOf("requires"), await colourOf("\\\\result"));
});

test("the counterexample lens shows the run, with values beside the code", async () => {
  await (await code.see(LENS, "counterexample")).click();
  await code.see(STEP, /input: .*n = 2/);
  await code.see(STEP, "loop ends");
  await code.see(STEP, "fails");
  // What follows the loop is not folded into its exit.
  await code.see(`${STEP}[aria-level="1"]`, "return m;");
  await seeValues(/fails[^]*n = 2[^]*m = 0/);
});

test("choosing a step shows the values at that step", async () => {
  await (await code.see(STEP, "input")).click();
  await seeValues(/^"input: [^\n]*$/);
  await code.command("Squeeze: Next Step");
  await seeValues(/^"input: .*\n"m = 0"$/);
  await code.see(`${STEP}.selected`, "m = 0");
  await (await code.see(STEP, "loop ends")).click();
  await seeValues(/^"input: .*\n"loop ends: .*false"$/);
});

test("typing leaves the run in its panel, marked stale, and the keys in the editor", async () => {
  await type(5, 1, " ");
  await seeValues(/^$/);
  await code.see(".part.panel .message", /^Stale/);
  await code.page.keyboard.type("/* typed */");
  await code.see(".view-line", /typed/);
  await code.see(STEP, "input");
  assert.equal(await code.find(".terminal-wrapper").count(), 0);
  await code.command("Squeeze: Close Failing Run");
  await code.see(".part.panel .welcome-view", "counterexample lens");
  await code.command("File: Revert File");
});

test("each iteration has its own row and its own values", async () => {
  await code.open("triangle.c");
  await (await code.see(LENS, "counterexample: n = 3")).click();
  await (await code.see(STEP, "iteration 2")).click();
  await seeValues(/^"input: n = 3"\n"iteration 2: .*"\n"sum = 3"$/);
  await code.see(`${STEP}[aria-level="2"]`, "sum = 3");
});

test("source text stays text in the hover and in the run", async () => {
  await code.open("markup.c");
  await code.see(LENS, /counterexample: i =/);
  await code.goTo(1, 7);
  await code.command("Squeeze: Show Failing Run");
  await code.see(STEP, MARKUP);
  await code.showHover("<img src=x>");
  assert.equal(await code.find(`:is(${HOVER}, .part.panel) :is(img, .codicon-bug)`).count(), 0);
  assert.equal(await code.find(`:is(${HOVER}, .part.panel) a`, /^link$/).count(), 0);
});

test("an address in the source is no link in the hover", async () => {
  await code.open("address.c");
  await code.see(STATUS, "Squeeze: 1 violated");
  await code.goTo(1, 7);
  await code.showHover("https://a.example");
  assert.equal(await code.find(`${HOVER} a`, "a.example").count(), 0);
});

test("source text stays text in a notification", async () => {
  setWorkspaceSettings({ "squeeze.engine": MARKUP });
  await code.see(TOAST, "(command:x)");
  assert.equal(await code.find(`${TOAST} a`, /^link$/).count(), 0);
  setWorkspaceSettings({});
  await code.command("Notifications: Clear All Notifications");
});

test("settings apply at once", async () => {
  await code.open("divide.c");
  await seeMarks("violated");
  setWorkspaceSettings({ "squeeze.gutterMarks": false });
  await seeMarks();
  setWorkspaceSettings({ "squeeze.checks": ["bounds"] });
  await code.see(STATUS, "Squeeze: nothing to check");
  setWorkspaceSettings({});
  await seeMarks("violated");
});

test("the status bar lists the verdicts", async () => {
  await (await code.see(STATUS, "Squeeze: 1 violated")).click();
  await (await code.see(".quick-input-list .monaco-list-row", /divide.*violated/)).click();
  await code.see(HOVER, "violated");
});

test("a squiggle's hover says it once, and its code opens the explanation", async () => {
  await code.goTo(2, 14);
  const hover = await code.showHover(
    /counterexample[^]*a real run fails|a real run fails[^]*counterexample/,
  );
  assert.equal((await hover.innerText()).match(/counterexample/g)?.length, 1);
  await (await code.see(`${HOVER} a.code-link`, "division")).click();
  await code.see(".tab.active", "division.md");
});

test("silencing is the last fix", async () => {
  await code.open("divide.c");
  await code.goTo(2, 14);
  await code.page.keyboard.press("Control+.");
  await code.see(".action-widget .monaco-list-row.action", "Silence");
  const rows = await code.find(".action-widget .monaco-list-row.action").allInnerTexts();
  assert.match(rows.at(-1) ?? "", /Silence/);
  assert.ok(rows.length > 1);
});

test("a check that nobody stated has no squiggle until a setting asks", async () => {
  await code.open("quiet.c");
  await code.see(LENS, "unknown: floating point");
  assert.equal(await code.find("[class*=squiggly]").count(), 0);
  setWorkspaceSettings({ "squeeze.showUnproved": true, "squeeze.lenses": false });
  await code.see(".squiggly-info");
  await code.seeNo(LENS, "unknown");
  setWorkspaceSettings({});
  await code.see(LENS, "unknown");
});

test("Squeeze is turned off for a file, and on again", async () => {
  await code.command("Squeeze: Turn Off Here");
  await seeMarks();
  await (await code.see(STATUS, "Squeeze: off")).click();
  await seeMarks("unknown");
});

test("the flags and headers are listed", async () => {
  await code.command("Squeeze: Show Flags and Headers");
  await code.see(".view-line", /How.Squeeze.reads/);
});

test("a C++ header is left alone", async () => {
  await code.open("quiet.c");
  await code.see(STATUS, "Squeeze: 1 unknown");
  await code.open("shape.h");
  await code.seeNo(STATUS, "Squeeze");
  await seeMarks();
});

test("verifying the workspace finds a bug in a file that is not open", async () => {
  await code.command("Squeeze: Verify Workspace");
  await code.see(TOAST, "Squeeze checked");
  await code.command("Notifications: Clear All Notifications");
  await code.command("Problems: Focus on Problems View");
  await code.see(".markers-panel .monaco-list-row", "closed.c");
  await code.command("View: Toggle Panel Visibility");
});

test("a mistake in squeeze.toml is marked as it is typed", async () => {
  code.write("lib/squeeze.toml", "timeout = 5\n");
  await code.open("lib/squeeze.toml");
  await type(1, 11, "-");
  await code.see(".squiggly-error");
  await code.command("File: Revert File");
  await code.seeNo(".squiggly-error");
});

test("an unsaved edit turns the caller in another file red, and reverting it recovers", async () => {
  await code.open("lookup.c");
  await seeMarks("proved");
  await code.open("slot.c");
  await type(2, 19, "0");
  await code.open("lookup.c");
  await seeMarks("violated");
  await code.see(".squiggly-error");
  await code.open("slot.c");
  await code.command("File: Revert File");
  await code.open("lookup.c");
  await seeMarks("proved");
  await code.seeNo(".squiggly-error");
});

test("an unsaved header changes the verdict on a file that includes it", async () => {
  await code.open("table.c");
  await code.see(STATUS, "Squeeze: 1 proved");
  await code.open("size.h");
  await type(1, 15, "0");
  await code.open("table.c");
  await code.see(STATUS, "Squeeze: 1 violated");
});

test("a restart leaves one new server, and the log can be opened", async () => {
  const earlier = servers();
  await code.command("Squeeze: Restart Server");
  await seeOneServerOtherThan(earlier);
  await code.see(STATUS, "Squeeze: 1 violated");
  await code.command("Squeeze: Show Log");
  // The log's text is not there to read: it needs a native module that this VS Code lacks.
  await eventually(async () => {
    assert.equal(await code.find(".part.panel select").inputValue(), "Squeeze");
  });
});

test("a server that is killed comes back", async () => {
  const [server] = servers();
  assert.ok(server !== undefined);
  process.kill(server, "SIGKILL");
  await seeOneServerOtherThan([server]);
  await seeMarks("violated");
});
