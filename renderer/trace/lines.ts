// The list's lines: each row, and under an expanded row its steps.

import type { TraceEntry } from '../../src-shared/api/trace';

export interface Step {
  readonly entry: TraceEntry;
  readonly depth: number;
}

export interface Expansion {
  readonly row: number;
  readonly steps: readonly Step[];
}

export const lineOfRow = (expanded: readonly Expansion[], row: number): number =>
  expanded.reduce((line, each) => (each.row < row ? line + each.steps.length : line), row);

/** `expanded` is in the order of its rows. */
export function atLine(expanded: readonly Expansion[], line: number): { row: number; step?: Step } {
  let row = line;
  for (const each of expanded) {
    if (row <= each.row) break;
    const step = each.steps[row - each.row - 1];
    if (step) return { row: each.row, step };
    row -= each.steps.length;
  }
  return { row };
}
