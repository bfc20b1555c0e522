// A parsed document is a table of offsets into its text. A map of millions of elements thus costs 20 bytes
// for each, and gives the garbage collector nothing to trace.

import { InputError, type Position } from '../../util/errors';

const MAX_XML_DEPTH = 128;
const MAX_XML_ELEMENTS = 16_000_000;
/** `<a/>` */
const SHORTEST_ELEMENT = 4;

/** Rows are in document order, so `After`, the row past the subtree, is also the next sibling. */
export const enum Column {
  Name,
  After,
  Start,
  ContentStart,
  ContentEnd,
  Count,
}

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export class XmlTable {
  readonly cells: Int32Array;
  /** Names without their prefixes, which the `Name` column indexes. */
  readonly names: string[] = [];
  readonly nameIds = new Map<string, number>();
  readonly attributes = new Map<number, Readonly<Record<string, string>>>();
  /** The rows of the elements that have not been closed. */
  readonly open: number[] = [];
  private readonly prefixedIds = new Map<string, number>();
  private nextRow = 0;
  private readonly lineStarts = [0];

  constructor(
    readonly source: string,
    readonly file: string,
  ) {
    // Pages of a zeroed array take no memory until they are written, so room for the worst case is free.
    const rows = Math.min(Math.ceil(source.length / SHORTEST_ELEMENT), MAX_XML_ELEMENTS);
    this.cells = new Int32Array(rows * Column.Count);
  }

  /** An element whose `contentEnd` is not given stays open. */
  add(
    name: string,
    start: number,
    contentStart: number,
    contentEnd?: number,
    attributes?: Record<string, string>,
  ): void {
    const { cells, open, nextRow: row } = this;
    if (open.length >= MAX_XML_DEPTH)
      throw this.refusal(start, `Elements nest deeper than the limit of ${MAX_XML_DEPTH}.`);
    if (row >= MAX_XML_ELEMENTS * Column.Count) {
      throw this.refusal(
        start,
        `The file has more than the limit of ${MAX_XML_ELEMENTS} elements. Split it.`,
      );
    }
    cells[row + Column.Name] = this.prefixedIds.get(name) ?? this.addName(name);
    cells[row + Column.After] = this.nextRow = row + Column.Count;
    cells[row + Column.Start] = start;
    cells[row + Column.ContentStart] = contentStart;
    if (attributes) this.attributes.set(row, attributes);
    if (contentEnd === undefined) open.push(row);
    else cells[row + Column.ContentEnd] = contentEnd;
  }

  close(contentEnd: number): void {
    const row = this.open.pop() ?? 0;
    this.cells[row + Column.After] = this.nextRow;
    this.cells[row + Column.ContentEnd] = contentEnd;
  }

  /** Lines are found as they are asked for, which is mostly in order, so a search starts from the last. */
  positionAt(offset: number): Position {
    const { lineStarts, source } = this;
    let high = lineStarts.length - 1;
    for (let next = lineStarts[high] ?? 0; next <= offset; high++) {
      lineStarts.push((next = source.indexOf('\n', next) + 1 || source.length + 1));
    }
    let low = (lineStarts[high - 1] ?? 0) <= offset ? high - 1 : 0;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if ((lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: offset - (lineStarts[low] ?? 0) + 1 };
  }

  refusal(offset: number, message: string): InputError {
    const at = this.positionAt(Math.max(Math.min(offset, this.source.length - 1), 0));
    return new InputError([{ severity: 'error', file: this.file, ...at, message }]);
  }

  private addName(prefixed: string): number {
    const name = localName(prefixed);
    const id = this.nameIds.get(name) ?? this.names.push(name) - 1;
    this.nameIds.set(name, id);
    this.prefixedIds.set(prefixed, id);
    return id;
  }
}
