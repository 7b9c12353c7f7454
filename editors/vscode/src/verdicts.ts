// The verdicts on each open document's functions, kept true to its text between two statuses.

import * as vscode from "vscode";
import {
  openDocument,
  type FunctionStatus,
  type LeftAlone,
  type Status,
  type Verdict,
} from "./protocol.ts";

/** The icon of each verdict, with the verdicts that most need attention first. */
export const ICONS: Record<Verdict, string> = {
  violated: "error",
  verifying: "loading~spin",
  waiting: "circle-large-outline",
  unknown: "question",
  unsupported: "circle-slash",
  proved: "check",
  unchecked: "dash",
};

export interface DocumentVerdicts {
  functions: FunctionStatus[];
  /** False from an edit until the server has read it. */
  isCurrent: boolean;
  leftAlone?: LeftAlone | undefined;
}

export class Verdicts {
  private readonly documents = new Map<vscode.TextDocument, DocumentVerdicts>();
  private readonly changes = new vscode.EventEmitter<vscode.TextDocument>();
  readonly onDidChange = this.changes.event;

  of(document: vscode.TextDocument): DocumentVerdicts {
    return this.documents.get(document) ?? { functions: [], isCurrent: false };
  }

  accept({ uri, version, functions, leftAlone }: Status): void {
    const document = openDocument(uri);
    if (document?.version === version) {
      this.documents.set(document, { functions, isCurrent: true, leftAlone });
      this.changes.fire(document);
    }
  }

  follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    let functions = this.documents.get(document)?.functions;
    if (functions === undefined || contentChanges.length === 0) {
      return;
    }
    for (const change of contentChanges) {
      functions = functions.map((status) => afterEdit(status, change));
    }
    this.documents.set(document, { ...this.of(document), functions, isCurrent: false });
    this.changes.fire(document);
  }

  forget(document: vscode.TextDocument): void {
    if (this.documents.delete(document)) {
      this.changes.fire(document);
    }
  }

  forgetAll(): void {
    for (const document of this.documents.keys()) {
      this.forget(document);
    }
  }
}

/** A function below an edit moves with it, and one that it touches loses its verdict. */
function afterEdit(
  status: FunctionStatus,
  { range: edited, text }: vscode.TextDocumentContentChangeEvent,
): FunctionStatus {
  if (edited.start.line > status.range.end.line) {
    return status;
  }
  if (edited.end.line >= status.range.start.line) {
    return { ...status, verdict: "verifying", isFinal: false, title: "verifying…" };
  }
  const added = text.split("\n").length - 1 - (edited.end.line - edited.start.line);
  const moved = ({ start, end }: FunctionStatus["range"]): FunctionStatus["range"] => ({
    start: { ...start, line: start.line + added },
    end: { ...end, line: end.line + added },
  });
  return { ...status, range: moved(status.range), nameRange: moved(status.nameRange) };
}
