// Marks each function's verdict in the gutter.

import * as vscode from "vscode";
import { caretAt, type Verdict } from "./protocol.ts";
import type { Verdicts } from "./verdicts.ts";

const MARKED: Verdict[] = ["proved", "violated", "unknown", "unsupported", "verifying", "waiting"];

export class Gutter implements vscode.Disposable {
  private readonly marks = new Map<Verdict, vscode.TextEditorDecorationType>();

  constructor(
    extension: vscode.Uri,
    private readonly verdicts: Verdicts,
  ) {
    for (const verdict of MARKED) {
      const gutterIconPath = vscode.Uri.joinPath(extension, "media", `${verdict}.svg`);
      this.marks.set(verdict, vscode.window.createTextEditorDecorationType({ gutterIconPath }));
    }
  }

  draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const settings = vscode.workspace.getConfiguration("squeeze", editor.document);
      const isOn = settings.get<boolean>("gutterMarks");
      const functions = isOn ? this.verdicts.of(editor.document).functions : [];
      for (const [verdict, mark] of this.marks) {
        // Only the name's line is marked, since a mark takes the place of a breakpoint.
        const marked = functions.filter((status) => status.verdict === verdict);
        editor.setDecorations(
          mark,
          marked.map((status) => caretAt(status.nameRange.start)),
        );
      }
    }
  }

  dispose(): void {
    this.marks.forEach((mark) => mark.dispose());
  }
}
