// Draws a failing run's values beside the code, and highlights the chosen step's line.

import * as vscode from "vscode";
import { stepsShownAt } from "./iterations.ts";
import { caretAt, names, type InlineValue, type Step, type Trace } from "./protocol.ts";

export class InlineValues implements vscode.Disposable {
  private readonly value = vscode.window.createTextEditorDecorationType({
    after: {
      color: new vscode.ThemeColor("squeeze.inlineValue"),
      margin: "0 0 0 3ch",
      fontStyle: "italic",
    },
  });
  private readonly highlight = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
  });

  /** With no step chosen, the values sum up the whole run. With no trace, they are taken down. */
  draw(trace: Trace | undefined, chosen: Step | undefined): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      const values = trace === undefined ? [] : valuesIn(document, trace, chosen);
      const decorations = values
        .filter(({ line }) => line < document.lineCount)
        .map(({ line, text }) => ({
          range: caretAt(document.lineAt(line).range.end),
          renderOptions: { after: { contentText: text } },
        }));
      editor.setDecorations(this.value, decorations);
      const isHere = chosen !== undefined && names(chosen.location.uri, document);
      editor.setDecorations(this.highlight, isHere ? [caretAt(chosen.location.range.start)] : []);
    }
  }

  dispose(): void {
    this.value.dispose();
    this.highlight.dispose();
  }
}

function valuesIn(document: vscode.TextDocument, trace: Trace, chosen?: Step): InlineValue[] {
  if (chosen === undefined) {
    return names(trace.uri, document) ? trace.inline : [];
  }
  const lines = new Map<number, string>();
  for (const step of stepsShownAt(trace.steps, chosen)) {
    if (names(step.location.uri, document)) {
      const { line } = step.location.range.start;
      const earlier = lines.get(line);
      lines.set(line, earlier === undefined ? step.text : `${earlier} → ${step.text}`);
    }
  }
  return [...lines].map(([line, text]) => ({ line, text }));
}
