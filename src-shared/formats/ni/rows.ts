// A table of text → one typed row for each slice of a field.

import { POLICIES, type Policy } from '../../model/policy';
import type { Diagnostic, Position } from '../../util/errors';
import type { Task } from '../../util/task';
import * as cell from './cells';
import {
  findLayout,
  isHeader,
  MOST_ROWS_BEFORE_HEADER,
  TITLES,
  usedWidth,
  type Column,
  type Layout,
  type Table,
  type TableRow,
} from './columns';
import { readList, readNumeric, type Values } from './values-cell';

export interface FieldRow {
  readonly line: number;
  readonly device: string;
  readonly group: string;
  readonly groupAddress: bigint;
  readonly register: string;
  readonly address: bigint;
  readonly addressBits: number | undefined;
  readonly registerWidth: number;
  readonly default: bigint | undefined;
  readonly private: boolean;
  readonly field: string;
  readonly description: string;
  readonly access: Policy;
  readonly lsb: number;
  readonly fieldOffset: number;
  readonly width: number;
  readonly values: Values | undefined;
  readonly indirect: boolean;
}

/** Says where a row's cells are, and takes complaints about them. */
export interface Sheet {
  at(row: { readonly line: number }, column: Column): Position;
  error(row: { readonly line: number }, column: Column, message: string): void;
  warn(row: { readonly line: number }, column: Column, message: string): void;
}

type Report = (diagnostic: Diagnostic) => void;

function sheetOf({ index }: Layout, report: Report): Sheet {
  const at: Sheet['at'] = ({ line }, column) => ({ line, column: (index[column] ?? 0) + 1 });
  return {
    at,
    error: (row, column, message) => report({ severity: 'error', ...at(row, column), message }),
    warn: (row, column, message) => report({ severity: 'warning', ...at(row, column), message }),
  };
}

const readOffset = cell.readBits(0);
const readLength = cell.readBits(1);
const LONGEST_QUOTE = 60;
const MOST_CACHED_CELLS = 4096;

/** Cells repeat down a column. Reading each text once saves time, and lets rows share names and lists. */
function cellCache(): <T>(raw: string, read: cell.CellReader<T>) => T | cell.CellFault | undefined {
  const byReader = new Map<unknown, Map<string, unknown>>();
  return <T>(raw: string, read: cell.CellReader<T>) => {
    let known = byReader.get(read) as Map<string, T | cell.CellFault> | undefined;
    if (!known || known.size > MOST_CACHED_CELLS) byReader.set(read, (known = new Map()));
    let value = known.get(raw);
    const text = value === undefined && cell.cleanCell(raw);
    if (text) known.set(raw, (value = read(text)));
    return value;
  };
}

function readRow(
  row: TableRow,
  { index, bases }: Layout,
  sheet: Sheet,
  cached: ReturnType<typeof cellCache>,
): FieldRow | undefined {
  const rawOf = (column: Column): string => row.cells[index[column] ?? -1] ?? '';
  const isEmpty = (column: Column): boolean => cached(rawOf(column), String) === undefined;
  let complete = true;

  function optional<T>(column: Column, read: cell.CellReader<T>): T | undefined {
    const value = cached(rawOf(column), read);
    if (!(value instanceof cell.CellFault)) return value;
    const text = cell.cleanCell(rawOf(column));
    const quoted = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
    sheet.error(row, column, `${TITLES[column]} "${quoted}" ${value.problem}`);
    return undefined;
  }

  /** A row that lacks one of these has no place in the map, so `stand` is never seen. */
  function required<T>(column: Column, read: cell.CellReader<T>, stand: T): T {
    const value = optional(column, read);
    if (value !== undefined) return value;
    if (isEmpty(column)) sheet.error(row, column, `${TITLES[column]} is empty. Fill it in on every row.`);
    complete = false;
    return stand;
  }

  const numberIn = (column: Column, usual: 'hex' | 'decimal'): cell.CellReader<bigint> =>
    (bases[column] ?? usual) === 'hex' ? cell.readHex : cell.readNumber;
  const type = optional('type', cell.readType) ?? (rawOf('values').includes(':') ? 'list' : 'numeric');
  const parsed = {
    line: row.line,
    device: required('device', cell.readName, ''),
    group: required('group', cell.readName, ''),
    groupAddress: isEmpty('groupAddress')
      ? 0n
      : required('groupAddress', numberIn('groupAddress', 'hex'), 0n),
    register: required('register', cell.readName, ''),
    address: required('address', numberIn('address', 'hex'), 0n),
    addressBits: optional('addressBits', readOffset),
    registerWidth: required('registerWidth', readLength, 0),
    default: optional('default', numberIn('default', 'decimal')),
    private: optional('private', cell.readBoolean) ?? false,
    field: required('field', cell.readName, ''),
    description: optional('description', String) ?? '',
    access: required('access', cell.readAccess, POLICIES.RO),
    lsb: required('lsb', readOffset, 0),
    fieldOffset: optional('fieldOffset', readOffset) ?? 0,
    width: required('width', readLength, 0),
    values: optional('values', type === 'list' ? readList : readNumeric),
    indirect: optional('indirect', cell.readBoolean) ?? false,
  };
  return complete ? parsed : undefined;
}

/** Passes over comments and headings, and refuses a row whose cells have slipped out of their columns. */
function holdsField(row: TableRow, layout: Layout, report: Report): boolean {
  const { line, cells } = row;
  const used = usedWidth(row);
  if (line < layout.firstLine || /^\s*(?:#(?![A-Z/0]+[!?]?$)|\/\/)/.test(cells[0] ?? '')) return false;
  if (!/[0-9]/.test(cells[layout.index.width ?? 0] ?? '') && isHeader(row)) return false;
  if (cells.findIndex((text) => text.trim()) === used - 1) {
    const message = 'This row has only one cell, and is skipped as a note. Start it with # to say so.';
    report({ severity: 'warning', line, column: used, message });
    return false;
  }
  if (used > layout.width) {
    const message = `This row has ${used} cells, but there are ${layout.width} columns. Put double quotes round a description or list that holds the separator.`;
    report({ severity: 'error', line, column: layout.width + 1, message });
    return false;
  }
  if (cells.length < layout.width && cells.length <= Math.max(...Object.values(layout.index))) {
    const message = `This row has ${cells.length} cells, but there are ${layout.width} columns. Add what is missing, or check that the file is not cut short.`;
    report({ severity: 'error', line, column: cells.length + 1, message });
    return false;
  }
  return true;
}

export function* readRows(table: Table, report: Report): Task<[FieldRow[], Sheet]> {
  const source = table.rows[Symbol.iterator]();
  const top: TableRow[] = [];
  for (let next = source.next(); !next.done; next = source.next()) {
    if (top.push(next.value) === MOST_ROWS_BEFORE_HEADER) break;
  }
  const layout = findLayout(top, report);
  const [sheet, cached] = [sheetOf(layout, report), cellCache()];
  const rows: FieldRow[] = [];
  let [count, done] = [0, 0];
  for (const part of [top, { [Symbol.iterator]: () => source }]) {
    for (const each of part) {
      const row = holdsField(each, layout, report) && readRow(each, layout, sheet, cached);
      if (row) rows.push(row);
      done = each.line;
      if (++count % 128 === 0) yield { label: 'Reading rows', done, total: table.lines };
    }
  }
  if (done < layout.firstLine) {
    const message = 'The table has a header but no fields. Add one row for each field.';
    report({ severity: 'error', line: layout.firstLine, column: 1, message });
  }
  return [rows, sheet];
}
