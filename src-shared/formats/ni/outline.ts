// Rows → devices, groups and registers, before any address or default is worked out.

import { hex } from '../../util/bits';
import type { Task } from '../../util/task';
import { TITLES } from './columns';
import type { FieldRow, Sheet } from './rows';

export type Rows = [FieldRow, ...FieldRow[]];

export interface GroupOutline {
  readonly first: FieldRow;
  readonly registers: Map<string, Rows>;
  /** The rows of each field name. */
  readonly fields: Map<string, Rows>;
}

/** Groups by device name, then by group name. */
export type Outline = Map<string, Map<string, GroupOutline>>;

function append(lists: Map<string, Rows>, key: string, row: FieldRow): Rows {
  const rows = lists.get(key);
  if (rows) rows.push(row);
  const list = rows ?? [row];
  lists.set(key, list);
  return list;
}

type Shared = 'groupAddress' | 'addressBits' | 'registerWidth' | 'indirect';

function agree(row: FieldRow, first: FieldRow, column: Shared, owner: string, sheet: Sheet): void {
  if (row[column] === first[column] || row[column] === undefined || first[column] === undefined) return;
  const [here, there] = [row[column], first[column]].map((value) =>
    typeof value === 'bigint' ? hex(value) : String(value),
  );
  const message = `${TITLES[column]} of ${owner} is ${here} here, but ${there} on line ${first.line}. Make them the same.`;
  sheet.error(row, column, message);
}

/** A slip in one row's name would quietly move its field to a device or group of its own. */
function lookalikeChecker(sheet: Sheet): (row: FieldRow, column: 'device' | 'group') => void {
  const seen = new Map<string, FieldRow>();
  return (row, column) => {
    const letters = row[column]
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, '');
    const key = column === 'device' ? letters : `${row.device} ${letters}`;
    const first = seen.get(key);
    if (!first) return void seen.set(key, row);
    const message = `"${row[column]}" is read as another ${column} than "${first[column]}" on line ${first.line}. If they are one, spell them alike.`;
    sheet.warn(row, column, message);
  };
}

export function* outlineOf(rows: readonly FieldRow[], sheet: Sheet): Task<Outline> {
  const devices: Outline = new Map();
  const checkSpelling = lookalikeChecker(sheet);
  for (const [done, row] of rows.entries()) {
    const groups = devices.get(row.device) ?? new Map<string, GroupOutline>();
    const group = groups.get(row.group) ?? { first: row, registers: new Map(), fields: new Map() };
    if (!groups.size) checkSpelling(row, 'device');
    if (group.first === row) checkSpelling(row, 'group');
    devices.set(row.device, groups.set(row.group, group));
    agree(row, group.first, 'groupAddress', row.group, sheet);
    // One name at two addresses makes two registers, which the validator then names.
    const [first] = append(group.registers, `${row.address} ${row.register}`, row);
    for (const column of ['addressBits', 'registerWidth', 'indirect'] as const) {
      agree(row, first, column, row.register, sheet);
    }
    append(group.fields, row.field, row);
    if (done % 1024 === 1023) yield { label: 'Grouping rows', done, total: rows.length };
  }
  return devices;
}

/** A repeated name is one split field only if Field Offset says how the pieces fit together. */
export const isSplit = (namesakes: Rows): boolean => namesakes.some(({ fieldOffset }) => fieldOffset > 0);

export const wholeWidth = (slices: Rows): number =>
  slices.reduce((most, { fieldOffset, width }) => Math.max(most, fieldOffset + width), 0);
