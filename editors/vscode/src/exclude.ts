// Turns Squeeze off or on for one file or folder, by way of the setting `squeeze.exclude`.

import * as path from "node:path";
import * as vscode from "vscode";
import { withoutLinks } from "./plain_text.ts";

/** Without a `uri`, as from the command palette, it is the active document's. */
export async function setExcluded(isExcluded: boolean, uri?: vscode.Uri): Promise<void> {
  uri ??= vscode.window.activeTextEditor?.document.uri;
  if (uri === undefined) {
    return;
  }
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  const relative = path.relative(folder?.uri.fsPath ?? path.dirname(uri.fsPath), uri.fsPath);
  const pattern = relative === "" ? "*" : `/${relative.replace(/[\\*?[\]{}]/g, "\\$&")}`;
  const settings = vscode.workspace.getConfiguration("squeeze", uri);
  const before = settings.get<string[]>("exclude") ?? [];
  if (!isExcluded && !before.includes(pattern)) {
    const message = `squeeze.exclude does not list ${pattern}. If Squeeze is off there, look at its other patterns, at squeeze.enable, and at exclude in squeeze.toml.`;
    void vscode.window.showInformationMessage(withoutLinks(message));
    return;
  }
  const after = before.filter((each) => each !== pattern).concat(isExcluded ? [pattern] : []);
  const { Global, WorkspaceFolder } = vscode.ConfigurationTarget;
  await settings.update("exclude", after, folder === undefined ? Global : WorkspaceFolder);
}
