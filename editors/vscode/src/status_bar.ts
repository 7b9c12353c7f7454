// Sums up the active file's verdicts in the status bar.

import * as vscode from "vscode";
import { State } from "vscode-languageclient/node";
import type { Verdict } from "./protocol.ts";
import { DOCUMENTS, type Server } from "./server.ts";
import { ICONS, type DocumentVerdicts, type Verdicts } from "./verdicts.ts";

export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(
    "verdicts",
    vscode.StatusBarAlignment.Left,
  );

  constructor(
    private readonly server: Server,
    private readonly verdicts: Verdicts,
  ) {
    this.item.name = "Squeeze";
  }

  draw(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (document === undefined || !this.isC(document)) {
      this.item.hide();
      return;
    }
    if (this.server.state === State.Running || this.server.state === State.Starting) {
      const verdicts = this.verdicts.of(document);
      const isOff = verdicts.leftAlone === "turnedOff";
      this.item.text = isOff ? "Squeeze: off" : summary(verdicts);
      this.item.tooltip = isOff
        ? "Turn Squeeze on for this file"
        : "List the verdicts on this file's functions";
      this.item.command = isOff ? "squeeze.turnOn" : "squeeze.listFunctions";
      this.item.backgroundColor = undefined;
    } else {
      this.item.text = "$(warning) Squeeze: stopped";
      this.item.tooltip = "Restart the server";
      this.item.command = "squeeze.restart";
      this.item.backgroundColor = new vscode.ThemeColor("statusBarItem.warningBackground");
    }
    this.item.show();
  }

  dispose(): void {
    this.item.dispose();
  }

  private isC(document: vscode.TextDocument): boolean {
    const mayBe = vscode.languages.match(DOCUMENTS, document) > 0;
    return mayBe && this.verdicts.of(document).leftAlone !== "notC";
  }
}

function summary({ functions, isCurrent }: DocumentVerdicts): string {
  if (!isCurrent) {
    return `$(${ICONS.verifying}) Squeeze: verifying`;
  }
  const counts = (Object.keys(ICONS) as Verdict[])
    .map((verdict) => ({ verdict, count: functions.filter((f) => f.verdict === verdict).length }))
    .filter(({ verdict, count }) => count > 0 && verdict !== "unchecked");
  const isBusy = functions.some(({ verdict, isFinal }) => !isFinal && verdict !== "waiting");
  const icon = ICONS[isBusy ? "verifying" : (counts[0]?.verdict ?? "unchecked")];
  const text = counts.map(({ verdict, count }) => `${count} ${verdict}`).join(", ");
  return `$(${icon}) Squeeze: ${text || "nothing to check"}`;
}
