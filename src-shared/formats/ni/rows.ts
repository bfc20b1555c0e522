// A table of text → one typed row for each slice of a field.

import { POLICIES, type Policy } from '../../model/policy';
import type { Diagnostic, Position } from '../../util/errors';
import type { Task } from '../../util/task';
import * as cell from './cells';
import { findLayout, isHeader, TITLES, usedWidth, type Column, type Layout, type TableRow } from './columns';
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

function readRow(row: TableRow, { index }: Layout, sheet: Sheet): FieldRow | undefined {
  const textOf = (column: Column): string => cell.cleanCell(row.cells[index[column] ?? -1] ?? '');
  let complete = true;

  function optional<T>(column: Column, read: cell.CellReader<T>): T | undefined {
    const text = textOf(column);
    const value = text ? read(text) : undefined;
    if (!(value instanceof cell.CellFault)) return value;
    const quoted = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
    sheet.error(row, column, `${TITLES[column]} "${quoted}" ${value.problem}`);
    return undefined;
  }

  /** A row that lacks one of these has no place in the map, so `stand` is never seen. */
  function required<T>(column: Column, read: cell.CellReader<T>, stand: T): T {
    if (!textOf(column)) sheet.error(row, column, `${TITLES[column]} is empty. Fill it in on every row.`);
    const value = optional(column, read);
    complete &&= value !== undefined;
    return value ?? stand;
  }

  const type = optional('type', cell.readType) ?? (textOf('values').includes(':') ? 'list' : 'numeric');
  const parsed = {
    line: row.line,
    device: required('device', cell.readName, ''),
    group: required('group', cell.readName, ''),
    groupAddress: textOf('groupAddress') ? required('groupAddress', cell.readHex, 0n) : 0n,
    register: required('register', cell.readName, ''),
    address: required('address', cell.readHex, 0n),
    addressBits: optional('addressBits', readOffset),
    registerWidth: required('registerWidth', readLength, 0),
    default: optional('default', cell.readNumber),
    private: optional('private', cell.readBoolean) ?? false,
    field: required('field', cell.readName, ''),
    description: textOf('description'),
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
  const filled = cells.filter((text) => text.trim());
  if (line < layout.firstLine || /^\s*(?:#(?![A-Z/0]+[!?]?$)|\/\/)/.test(cells[0] ?? '')) return false;
  if (!/[0-9]/.test(cells[layout.index.width ?? 0] ?? '') && isHeader(row)) return false;
  if (filled.length === 1) {
    const message = 'This row has only one cell, and is skipped as a note. Start it with # to say so.';
    report({ severity: 'warning', line, column: usedWidth(row), message });
    return false;
  }
  const used = usedWidth(row);
  if (used > layout.width) {
    const message = `This row has ${used} cells, but there are ${layout.width} columns. Put double quotes round a description or list that holds the separator.`;
    report({ severity: 'error', line, column: layout.width + 1, message });
    return false;
  }
  if (cells.length < Math.max(...Object.values(layout.index)) + 1) {
    const message = `This row has ${cells.length} cells, but there are ${layout.width} columns. Add what is missing, or check that the file is not cut short.`;
    report({ severity: 'error', line, column: cells.length + 1, message });
    return false;
  }
  return true;
}

/** `table` has no blank rows. */
export function* readRows(table: readonly TableRow[], report: Report): Task<[FieldRow[], Sheet]> {
  const layout = findLayout(table, report);
  const sheet = sheetOf(layout, report);
  const rows: FieldRow[] = [];
  for (const [done, source] of table.entries()) {
    const row = holdsField(source, layout, report) && readRow(source, layout, sheet);
    if (row) rows.push(row);
    if (done % 256 === 255) yield { label: 'Reading rows', done, total: table.length };
  }
  if (table.every(({ line }) => line < layout.firstLine)) {
    const message = 'The table has a header but no fields. Add one row for each field.';
    report({ severity: 'error', line: layout.firstLine, column: 1, message });
  }
  return [rows, sheet];
}
