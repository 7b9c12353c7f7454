// Lays out a failing run as a tree: one row for each iteration, with its steps below it.

import * as vscode from "vscode";
import { bodyOf } from "./iterations.ts";
import type { Step } from "./protocol.ts";

const ICONS: Record<Step["kind"], vscode.ThemeIcon> = {
  input: new vscode.ThemeIcon("debug-start"),
  iteration: new vscode.ThemeIcon("sync"),
  write: new vscode.ThemeIcon("edit"),
  branch: new vscode.ThemeIcon("git-branch"),
  gap: new vscode.ThemeIcon("ellipsis"),
  failure: new vscode.ThemeIcon("error", new vscode.ThemeColor("errorForeground")),
};

export class RunTree implements vscode.TreeDataProvider<Step> {
  private steps: Step[] = [];
  private readonly iterations = new Map<Step, Step>();
  private readonly changes = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changes.event;

  show(steps: Step[]): void {
    this.steps = steps;
    this.iterations.clear();
    for (const head of steps.filter(({ kind }) => kind === "iteration")) {
      for (const step of bodyOf(head, steps)) {
        this.iterations.set(step, head);
      }
    }
    this.changes.fire(undefined);
  }

  getParent(step: Step): Step | undefined {
    return this.iterations.get(step);
  }

  getChildren(parent?: Step): Step[] {
    return this.steps.filter((step) => this.getParent(step) === parent);
  }

  getTreeItem(step: Step): vscode.TreeItem {
    const { Collapsed, None } = vscode.TreeItemCollapsibleState;
    const item = new vscode.TreeItem(
      step.text,
      this.getChildren(step).length > 0 ? Collapsed : None,
    );
    // These are all plain strings, which a tree never reads as markup.
    const place = `line ${step.location.range.start.line + 1}: ${step.source}`;
    item.description = `\u2003${place}`;
    item.tooltip = `${step.text}\n${place}`;
    item.iconPath = ICONS[step.kind];
    return item;
  }
}
