// Which row of the table shows what. A row is a group's heading, a register, or a field of an open register.

import type { Outline } from '../../src-shared/api/map';
import { idsIn } from '../../src-shared/api/runs';

export interface Cursor {
  readonly id: number;
  /** -1 for the register itself. */
  readonly field: number;
}

export type Row =
  | { readonly kind: 'heading'; readonly group: string }
  | (Cursor & {
      readonly kind: 'item';
      readonly group: string;
      /** Undefined for a register without fields. */
      readonly open: boolean | undefined;
    });

export const sameCursor = (a: Cursor | undefined, b: Cursor | undefined): boolean =>
  a !== undefined && a.id === b?.id && a.field === b.field;

/** The last index up to `count` whose value, which must ascend, is at most `wanted`. -1 if there is none. */
function lastAtMost(count: number, valueAt: (index: number) => number | undefined, wanted: number): number {
  let [low, high] = [-1, count - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((valueAt(middle) ?? Infinity) <= wanted) low = middle;
    else high = middle - 1;
  }
  return low;
}

export class Rows {
  readonly count: number;
  private readonly ids: readonly number[];
  /** The row of each register in the list. */
  private readonly starts: Int32Array;

  constructor(
    private readonly list: Pick<Outline, 'runs' | 'fieldCounts' | 'groups'>,
    private readonly isOpen: (id: number) => boolean,
  ) {
    const { fieldCounts, groups } = list;
    const ids = (this.ids = idsIn(list.runs));
    this.starts = new Int32Array(ids.length);
    let [row, group] = [0, 0];
    ids.forEach((id, index) => {
      if (groups[group]?.first === index) {
        group++;
        row++;
      }
      this.starts[index] = row;
      row += 1 + (isOpen(id) ? (fieldCounts[index] ?? 0) : 0);
    });
    this.count = row;
  }

  at(row: number): Row {
    const { ids } = this;
    const { fieldCounts, groups } = this.list;
    const headingRow = (index: number) => (this.starts[groups[index]?.first ?? 0] ?? 0) - 1;
    const groupIndex = lastAtMost(groups.length, headingRow, row);
    const group = groups[groupIndex]?.path ?? '';
    const index = lastAtMost(ids.length, (i) => this.starts[i], row);
    const id = ids[index];
    if (id === undefined || headingRow(groupIndex) === row) return { kind: 'heading', group };
    const field = row - (this.starts[index] ?? 0) - 1;
    return { kind: 'item', group, id, field, open: fieldCounts[index] ? this.isOpen(id) : undefined };
  }

  /** A field of a closed register gives the register's row. -1 if it is not listed. */
  rowOf({ id, field }: Cursor): number {
    const index = this.ids.indexOf(id);
    const start = this.starts[index];
    if (start === undefined) return -1;
    return this.isOpen(id) && field < (this.list.fieldCounts[index] ?? 0) ? start + 1 + field : start;
  }

  /** The register or field `by` rows away, passing over a heading and stopping at either end. */
  moved(from: Cursor | undefined, by: number): Cursor | undefined {
    if (!this.count) return undefined;
    const row = Math.max(1, Math.min((from ? this.rowOf(from) : 0) + by, this.count - 1));
    const landed = this.at(row);
    const item = landed.kind === 'item' ? landed : this.at(row + Math.sign(by));
    return item.kind === 'item' ? { id: item.id, field: item.field } : undefined;
  }
}
