// Tells which steps of a failing run belong to which iteration.

import type { Step } from "./protocol.ts";

function isPlain({ kind }: Step): boolean {
  return kind === "write" || kind === "branch";
}

/** The steps that follow the head of an iteration, until the next one or the loop's end. */
export function bodyOf(head: Step, steps: Step[]): Step[] {
  const later = steps.slice(steps.indexOf(head) + 1);
  const body = later.slice(
    0,
    later.findIndex((step) => !isPlain(step)),
  );
  // A loop has ended if the last thing on its line is a condition that fails.
  const { line } = head.location.range.start;
  const last = body.findLast((step) => step.location.range.start.line === line);
  const hasEnded = last?.kind === "branch" && last.text.endsWith("false");
  return hasEnded ? body.slice(0, body.indexOf(last) + 1) : body;
}

/** The input, and the chosen step's iteration: whole if that step is its head, else up to it. */
export function stepsShownAt(steps: Step[], chosen: Step): Step[] {
  const position = steps.indexOf(chosen);
  const start = steps.findLastIndex((step, index) => index <= position && !isPlain(step));
  const end = position + (chosen.kind === "iteration" ? bodyOf(chosen, steps).length : 0);
  return steps.filter((step, index) => step.kind === "input" || (start <= index && index <= end));
}
