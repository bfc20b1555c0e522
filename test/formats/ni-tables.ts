// Builds NI tables in which a test states only what it is about.

import { readFileSync } from 'node:fs';
import { stringify } from 'csv-stringify/sync';
import { COLUMNS, TITLES, type Column } from '../../src-shared/formats/ni/columns';
import { readMap } from '../../src-shared/formats/read-map';
import type { MapOptions } from '../../src-shared/formats/reader';
import { formatDiagnostic, InputError } from '../../src-shared/util/errors';
import { finish } from '../../src-shared/util/task';
import { memoryFiles, openText } from './xml-maps';

export type Row = Partial<Record<Column, string | number>>;

const USUAL = 'Dev,Main,0x0,CTRL,0x0,8,8,0,FALSE,A,,RW,0,0,1,Numeric,,FALSE'.split(',');

export const cellsOf = (...rows: Row[]) => [
  Object.values<string>(TITLES),
  ...rows.map((row) => COLUMNS.map((column, i) => String(row[column] ?? USUAL[i]))),
];

export const table = (...rows: Row[]) => stringify(cellsOf(...rows));

export const openRows = (rows: Row[], options?: MapOptions) => openText(table(...rows), options);

export const fixture = (name: string) => readFileSync(`test/fixtures/maps/${name}`);

export function loadBytes(content: string | Uint8Array, options?: MapOptions) {
  return finish(readMap('map', { ...memoryFiles({}), read: () => Buffer.from(content) }, options));
}

/** The diagnostics of a file that is refused. */
export function refusalOf(content: string | Uint8Array, options?: MapOptions) {
  try {
    loadBytes(content, options);
  } catch (error) {
    if (error instanceof InputError) return error.diagnostics.map(formatDiagnostic);
    throw error;
  }
  throw new Error('The map loaded.');
}

/** A copy to compare with one from another file. */
export function withoutPositions<T>(value: T): T {
  if (Array.isArray(value)) return value.map(withoutPositions) as T;
  if (typeof value !== 'object' || !value) return value;
  const entries = Object.entries(value).filter(([key]) => key !== 'at');
  return Object.fromEntries(entries.map(([key, each]) => [key, withoutPositions(each)])) as T;
}

export const devicesIn = (content: string | Uint8Array, options?: MapOptions) =>
  withoutPositions(loadBytes(content, options).map.devices);
