// Starts, restarts and stops the language server.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  MessageType,
  ShowMessageNotification,
  State,
  type Middleware,
  type ShowMessageParams,
} from "vscode-languageclient/node";
import { withoutLinks } from "./plain_text.ts";
import { STATUS, type Status } from "./protocol.ts";
import { serverPath } from "./server_path.ts";

export const DOCUMENTS = [
  { language: "c", scheme: "file" },
  { language: "c", scheme: "untitled" },
  // VS Code takes every header for C++, and the server must see a header's unsaved text.
  { language: "cpp", scheme: "file", pattern: "**/*.h" },
];

const PROJECT_FILES = { scheme: "file", pattern: "**/squeeze.toml" };

const VERSION_LIMIT_MILLISECONDS = 30_000;

export class Server {
  state = State.Starting;
  readonly log = vscode.window.createOutputChannel("Squeeze", { log: true });
  private readonly stateChanges = new vscode.EventEmitter<void>();
  private readonly statuses = new vscode.EventEmitter<Status>();
  readonly onDidChangeState = this.stateChanges.event;
  readonly onStatus = this.statuses.event;
  private client: LanguageClient | undefined;
  /** Starts and stops take turns, so that two quick restarts leave one server. */
  private turn = Promise.resolve();

  constructor(
    private readonly extensionFolder: string,
    private readonly middleware: Middleware,
  ) {}

  restart(): Promise<void> {
    this.turn = this.stop().then(() => this.start());
    return this.turn;
  }

  stop(): Promise<void> {
    this.turn = this.turn.then(async () => {
      const client = this.client;
      this.client = undefined;
      // The client ends a process that does not answer, and logs why.
      await client?.dispose().catch(() => undefined);
    });
    return this.turn;
  }

  /** The server then asks for the settings of each folder. */
  async announceSettings(): Promise<void> {
    if (this.client?.isRunning()) {
      const settings = { squeeze: vscode.workspace.getConfiguration().get<unknown>("squeeze") };
      await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings });
    }
  }

  private async start(): Promise<void> {
    this.enter(State.Starting);
    const command = serverPath(this.extensionFolder, this.log);
    // Outside the workspace, a `.` on the PATH cannot find one of the workspace's files.
    const options = { cwd: this.extensionFolder };
    try {
      // A program that cannot run says why here; the client would only see a closed pipe.
      const { stdout } = await promisify(execFile)(command, ["--version"], {
        ...options,
        timeout: VERSION_LIMIT_MILLISECONDS,
      });
      this.log.info(`Starting ${stdout.trim()} from ${command}`);
      this.client = this.newClient(command, options);
      await this.client.start();
    } catch (error) {
      this.enter(State.Stopped);
      void this.reportFailure(command, error);
    }
  }

  private newClient(command: string, options: { cwd: string }): LanguageClient {
    const settings = vscode.workspace.getConfiguration("squeeze.server");
    const client = new LanguageClient(
      "squeeze",
      "Squeeze",
      { command, args: ["lsp"], options },
      {
        documentSelector: [...DOCUMENTS, PROJECT_FILES],
        outputChannel: this.log,
        middleware: this.middleware,
        markdown: { isTrusted: false, supportHtml: false },
        initializationOptions: {
          status: true,
          traceView: true,
          diagnosticsInHover: true,
          jobs: settings.get<number>("jobs"),
          memory: settings.get<number>("memory"),
          cache: settings.get<boolean>("cache"),
        },
      },
    );
    client.onNotification(STATUS, (status: Status) => this.statuses.fire(status));
    client.onNotification(ShowMessageNotification.type, showMessage);
    client.onDidChangeState(({ newState }) => this.enter(newState));
    return client;
  }

  private enter(state: State): void {
    this.state = state;
    this.stateChanges.fire();
  }

  private async reportFailure(command: string, error: unknown): Promise<void> {
    const reason = error instanceof Error ? error.message : String(error);
    const cause = reason.endsWith("ENOENT") ? "there is no such program" : reason.trim();
    const message = `Squeeze cannot start ${command}: ${cause}`;
    this.log.error(message);
    if (await vscode.window.showErrorMessage(withoutLinks(message), "Open Settings")) {
      await vscode.commands.executeCommand("workbench.action.openSettings", "squeeze.server.path");
    }
  }
}

function showMessage({ type, message }: ShowMessageParams): void {
  const text = withoutLinks(message);
  if (type === MessageType.Error) {
    void vscode.window.showErrorMessage(text);
  } else if (type === MessageType.Warning) {
    void vscode.window.showWarningMessage(text);
  } else {
    void vscode.window.showInformationMessage(text);
  }
}
