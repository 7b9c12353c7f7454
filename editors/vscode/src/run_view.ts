// The failing run that is on show: its panel, its chosen step, and when it goes out of date.

import * as vscode from "vscode";
import { InlineValues } from "./inline_values.ts";
import { caretAt, names, openDocument, type Step, type Trace } from "./protocol.ts";
import { RunTree } from "./run_tree.ts";
import type { DocumentVerdicts } from "./verdicts.ts";

export class RunView implements vscode.Disposable {
  private trace: Trace | undefined;
  /** The run is of an older text, so it stays in the panel but is not drawn on the code. */
  private isStale = false;
  private chosen: Step | undefined;
  private readonly tree = new RunTree();
  private readonly view = vscode.window.createTreeView("squeeze.run", {
    treeDataProvider: this.tree,
  });
  private readonly values = new InlineValues();

  constructor() {
    this.view.onDidChangeSelection(({ selection: [step] }) => {
      if (step !== undefined && step !== this.chosen) {
        void this.choose(step);
      }
    });
  }

  async show(trace: Trace | null): Promise<void> {
    if (trace === null || openDocument(trace.uri)?.version !== trace.version) {
      void vscode.window.showInformationMessage("There is no failing run of this function now.");
      return;
    }
    await this.replace(trace);
    // This is never unset: VS Code would put another panel in the view's place, and focus it.
    await vscode.commands.executeCommand("setContext", "squeeze.hasRunView", true);
    await vscode.commands.executeCommand("squeeze.run.focus", { preserveFocus: true });
  }

  async close(): Promise<void> {
    if (this.trace !== undefined) {
      await this.replace(undefined);
    }
  }

  /** Chooses the next step or the previous one. From none, that is the first or the last. */
  async move(direction: 1 | -1): Promise<void> {
    const steps = this.trace?.steps ?? [];
    const step =
      this.chosen === undefined
        ? steps.at(direction === 1 ? 0 : -1)
        : steps[steps.indexOf(this.chosen) + direction];
    if (step !== undefined) {
      await this.choose(step);
      await this.view.reveal(step);
    }
  }

  /** Marks the run stale if it passes through a document that has been edited. */
  outdate(document: vscode.TextDocument): void {
    if (!this.isStale && this.trace?.steps.some((step) => names(step.location.uri, document))) {
      this.setStale(true);
    }
  }

  /** Marks the run stale if its function has lost that verdict, as when a setting has changed. */
  reconsider(document: vscode.TextDocument, { functions }: DocumentVerdicts): void {
    const { trace } = this;
    if (this.isStale || trace === undefined || !names(trace.uri, document)) {
      return;
    }
    if (!functions.some(({ name, verdict }) => name === trace.function && verdict === "violated")) {
      this.setStale(true);
    }
  }

  draw(): void {
    if (this.isStale) {
      this.values.draw(undefined, undefined);
    } else {
      this.values.draw(this.trace, this.chosen);
    }
  }

  dispose(): void {
    this.view.dispose();
    this.values.dispose();
  }

  private async replace(trace: Trace | undefined): Promise<void> {
    this.trace = trace;
    this.chosen = undefined;
    this.tree.show(trace?.steps ?? []);
    this.setStale(false);
    await vscode.commands.executeCommand("setContext", "squeeze.hasRun", trace !== undefined);
  }

  private setStale(isStale: boolean): void {
    const { trace } = this;
    const mark = isStale ? "Stale: the code or its settings have changed since this run of " : "";
    this.isStale = isStale;
    this.view.message = trace && `${mark}${trace.function}: ${trace.title.replaceAll("`", "")}`;
    this.draw();
  }

  private async choose(step: Step): Promise<void> {
    this.chosen = step;
    if (this.isStale) {
      return;
    }
    const { uri, range } = step.location;
    const visible = vscode.window.visibleTextEditors.find(({ document }) => names(uri, document));
    const editor =
      visible ??
      (await vscode.window.showTextDocument(vscode.Uri.parse(uri), {
        preserveFocus: true,
        preview: false,
      }));
    editor.revealRange(caretAt(range.start), vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    this.draw();
  }
}
