// The commands that act on a function: from a lens, at the cursor, or picked from a list.

import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient";
import { withoutIcons } from "./plain_text.ts";
import {
  EXPLAIN,
  SHOW_TRACE,
  caretAt,
  type FunctionStatus,
  type Target,
  type Trace,
} from "./protocol.ts";
import type { RunView } from "./run_view.ts";
import { ICONS, type Verdicts } from "./verdicts.ts";

/** Shows the outcome of the server's lenses in VS Code's own way. */
export function lensMiddleware(runView: RunView): Middleware {
  return {
    async provideCodeLenses(document, token, next) {
      const lenses = await next(document, token);
      for (const { command } of lenses ?? []) {
        if (command !== undefined) {
          command.title = withoutIcons(command.title);
        }
      }
      return lenses;
    },
    async executeCommand(command, commandArguments, next) {
      if (command === EXPLAIN) {
        await explain(commandArguments[0] as Target);
      } else if (command === SHOW_TRACE) {
        await runView.show(((await next(command, commandArguments)) ?? null) as Trace | null);
      } else {
        await next(command, commandArguments);
      }
    },
  };
}

async function explain({ uri, position }: Target): Promise<void> {
  await vscode.window.showTextDocument(vscode.Uri.parse(uri), { selection: caretAt(position) });
  await vscode.commands.executeCommand("editor.action.showHover");
}

/** Runs one of the server's commands on the function that holds the cursor. */
export async function runAtCursor(command: string, verdicts: Verdicts): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined) {
    return;
  }
  const { line } = editor.selection.active;
  const { functions } = verdicts.of(editor.document);
  const status = functions.find(({ range }) => range.start.line <= line && line <= range.end.line);
  if (status === undefined) {
    void vscode.window.showInformationMessage(
      "The cursor is not in a function that Squeeze has read.",
    );
    return;
  }
  await vscode.commands.executeCommand(command, target(editor.document, status));
}

/** Runs one of the server's commands on the active document. */
export async function runOnDocument(command: string): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (document !== undefined) {
    await vscode.commands.executeCommand(command, { uri: document.uri.toString() });
  }
}

export async function listFunctions(verdicts: Verdicts): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (document === undefined) {
    return;
  }
  const order = Object.keys(ICONS);
  const items = verdicts
    .of(document)
    .functions.toSorted((a, b) => order.indexOf(a.verdict) - order.indexOf(b.verdict))
    .map((status) => ({
      label: `$(${ICONS[status.verdict]}) ${status.name}`,
      description: withoutIcons(status.title),
      status,
    }));
  const placeHolder = items.length > 0 ? "Go to a function" : "This file has no verdicts";
  const item = await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true });
  if (item !== undefined) {
    await explain(target(document, item.status));
  }
}

function target(document: vscode.TextDocument, status: FunctionStatus): Target {
  return { uri: document.uri.toString(), function: status.name, position: status.nameRange.start };
}
