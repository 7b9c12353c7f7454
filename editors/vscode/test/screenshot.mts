// Takes the picture for the README, as target/screenshots/vscode.png.

import * as fs from "node:fs";
import * as path from "node:path";
import { ROOT, Workbench } from "./workbench.mts";

const REVERSE = `
void reverse(int a[], int n) {
    for (int i = 0; i < n / 2; i++) {
        int t = a[i];
        a[i] = a[n - i];
        a[n - i] = t;
    }
}

`;

const code = new Workbench();
try {
  const sum = fs.readFileSync(path.join(ROOT, "examples/sum_bidi.c"), "utf8");
  code.write("arrays.c", sum.replace("\n\n", `\n${REVERSE}`));
  await code.start({
    "editor.hover.above": false,
    "editor.lightbulb.enabled": "off",
    "editor.renderLineHighlight": "none",
    "workbench.activityBar.location": "hidden",
  });
  await code.page.setViewportSize({ width: 1200, height: 750 });
  await code.trust();
  await code.open("arrays.c");
  await code.see(".statusbar-item", "1 violated, 1 proved");
  await (await code.see(".codelens-decoration a", "counterexample")).click();
  await code.see(".part.panel .monaco-list-row", "fails");
  await code.command("View: Move Panel Right");
  await (await code.see(".view-line", "assert(l")).getByText("==").hover();
  await code.see(".monaco-hover table");
  await code.screenshot("vscode");
} finally {
  await code.stop();
}
