// Chooses the program to run as the server.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export function serverPath(extensionFolder: string, log: vscode.LogOutputChannel): string {
  const bundled = path.join(extensionFolder, "server", "bin", "squeeze");
  const fallback = existsSync(bundled) ? bundled : "squeeze";
  // The manifest restricts this setting, so VS Code leaves out an untrusted workspace's value.
  const setting = vscode.workspace.getConfiguration("squeeze").get<unknown>("server.path");
  if (typeof setting !== "string" || setting === "") {
    return fallback;
  }
  if (setting.startsWith("~/")) {
    return path.join(homedir(), setting.slice(2));
  }
  if (path.isAbsolute(setting) || !setting.includes("/")) {
    return setting;
  }
  // Even in the user's own settings, a relative path would let the workspace supply the program.
  const folder = vscode.workspace.workspaceFolders?.[0];
  if (folder === undefined || !vscode.workspace.isTrusted) {
    log.warn(`squeeze.server.path is ignored: ${setting} needs a trusted workspace folder.`);
    return fallback;
  }
  return path.join(folder.uri.fsPath, setting);
}
