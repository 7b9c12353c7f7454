// What the server adds to LSP, as docs/protocol.md describes it.

import * as vscode from "vscode";
import type { Location, Position, Range } from "vscode-languageclient";

export const STATUS = "squeeze/status";
export const SHOW_TRACE = "squeeze.showTrace";
export const EXPLAIN = "squeeze.explain";
export const TRY_HARDER = "squeeze.tryHarder";
export const VERIFY = "squeeze.verify";
export const SHOW_FLAGS = "squeeze.showFlags";

export type Verdict =
  "proved" | "violated" | "unknown" | "unsupported" | "unchecked" | "verifying" | "waiting";

export interface Status {
  uri: string;
  version: number | null;
  functions: FunctionStatus[];
  leftAlone?: LeftAlone;
}

/** Why a document is not verified. */
export type LeftAlone = "turnedOff" | "notC";

export interface FunctionStatus {
  name: string;
  range: Range;
  nameRange: Range;
  verdict: Verdict;
  isFinal: boolean;
  title: string;
}

/** The argument of the server's commands on a function. */
export interface Target {
  uri: string;
  function: string;
  position: Position;
}

export interface Trace {
  uri: string;
  version: number;
  function: string;
  title: string;
  steps: Step[];
  inline: InlineValue[];
}

export interface Step {
  kind: "input" | "iteration" | "write" | "branch" | "gap" | "failure";
  text: string;
  location: Location;
  source: string;
}

export interface InlineValue {
  line: number;
  text: string;
}

/** Whether `uri` names the document, however the server has chosen to escape it. */
export function names(uri: string, document: vscode.TextDocument): boolean {
  return vscode.Uri.parse(uri).toString() === document.uri.toString();
}

export function openDocument(uri: string): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find((document) => names(uri, document));
}

export function caretAt({ line, character }: Position): vscode.Range {
  return new vscode.Range(line, character, line, character);
}
