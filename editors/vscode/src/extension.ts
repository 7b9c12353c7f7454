// The entry point: joins the server, the views and VS Code's events.

import * as vscode from "vscode";
import { State } from "vscode-languageclient/node";
import { lensMiddleware, listFunctions, runAtCursor, runOnDocument } from "./commands.ts";
import { setExcluded } from "./exclude.ts";
import { Gutter } from "./gutter.ts";
import { SHOW_FLAGS, SHOW_TRACE, TRY_HARDER, VERIFY } from "./protocol.ts";
import { RunView } from "./run_view.ts";
import { Server } from "./server.ts";
import { StatusBar } from "./status_bar.ts";
import { Verdicts } from "./verdicts.ts";

let activeServer: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const verdicts = new Verdicts();
  const runView = new RunView();
  const server = new Server(context.extensionPath, lensMiddleware(runView));
  const gutter = new Gutter(context.extensionUri, verdicts);
  const statusBar = new StatusBar(server, verdicts);
  activeServer = server;

  const commands: Record<string, (uri?: vscode.Uri) => unknown> = {
    showRunAtCursor: () => runAtCursor(SHOW_TRACE, verdicts),
    tryHarderAtCursor: () => runAtCursor(TRY_HARDER, verdicts),
    verifyFile: () => runOnDocument(VERIFY),
    showFlagsOfFile: () => runOnDocument(SHOW_FLAGS),
    turnOff: (uri) => setExcluded(true, uri),
    turnOn: (uri) => setExcluded(false, uri),
    listFunctions: () => listFunctions(verdicts),
    nextStep: () => runView.move(1),
    previousStep: () => runView.move(-1),
    closeRun: () => runView.close(),
    restart: () => server.restart(),
    showLog: () => server.log.show(true),
  };
  for (const [name, run] of Object.entries(commands)) {
    context.subscriptions.push(vscode.commands.registerCommand(`squeeze.${name}`, run));
  }

  context.subscriptions.push(
    runView,
    gutter,
    statusBar,
    server.onStatus((status) => verdicts.accept(status)),
    server.onDidChangeState(() => {
      if (server.state !== State.Running) {
        verdicts.forgetAll();
      }
      statusBar.draw();
    }),
    verdicts.onDidChange((document) => {
      gutter.draw();
      statusBar.draw();
      runView.reconsider(document, verdicts.of(document));
    }),
    vscode.window.onDidChangeActiveTextEditor(() => statusBar.draw()),
    vscode.window.onDidChangeVisibleTextEditors(() => {
      gutter.draw();
      runView.draw();
    }),
    // A change of language opens the document anew.
    vscode.workspace.onDidOpenTextDocument(() => statusBar.draw()),
    vscode.workspace.onDidChangeTextDocument((event) => {
      verdicts.follow(event);
      if (event.contentChanges.length > 0) {
        runView.outdate(event.document);
      }
    }),
    vscode.workspace.onDidCloseTextDocument((document) => verdicts.forget(document)),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      gutter.draw();
      if (event.affectsConfiguration("squeeze.server")) {
        await server.restart();
      } else if (event.affectsConfiguration("squeeze")) {
        await server.announceSettings();
      }
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await activeServer?.stop();
}
