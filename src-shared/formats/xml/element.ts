// A parsed document is a table of offsets into its text, and an element is a view of one row. A map of
// millions of elements thus costs 20 bytes for each, and gives the garbage collector nothing to trace.

import { SaxesParser } from 'saxes';
import type { Position } from '../../util/errors';

/** The columns of a row. Rows are in document order, so `AFTER`, the row past the subtree, is the next sibling. */
export const [NAME, AFTER, START, CONTENT_START, CONTENT_END, ROW_LENGTH] = [0, 1, 2, 3, 4, 5];

export interface XmlTable {
  readonly file: string;
  readonly source: string;
  readonly cells: Int32Array;
  /** Names without their prefixes, which the `NAME` column indexes. */
  readonly names: readonly string[];
  readonly nameIds: ReadonlyMap<string, number>;
  readonly attributes: ReadonlyMap<number, Readonly<Record<string, string>>>;
  readonly lineStarts: readonly number[];
}

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export function positionAt(lineStarts: readonly number[], offset: number): Position {
  let low = 0;
  for (let high = lineStarts.length; high - low > 1;) {
    const middle = (low + high) >>> 1;
    if ((lineStarts[middle] ?? 0) <= offset) low = middle;
    else high = middle;
  }
  return { line: low + 1, column: offset - (lineStarts[low] ?? 0) + 1 };
}

let pieces = '';
const contentParser = new SaxesParser({ fragment: true, position: false });
contentParser.on('text', (text) => (pieces += text));
contentParser.on('cdata', (text) => (pieces += text));
contentParser.on('error', () => {}); // The content has already passed as part of its document.

function contentAt({ source, cells }: XmlTable, row: number): string {
  const content = source.slice(cells[row + CONTENT_START], cells[row + CONTENT_END]);
  if (!content.includes('<') && !content.includes('&')) return content;
  pieces = '';
  contentParser.write(content).close();
  return pieces;
}

/** Names of elements and attributes are given and matched without their namespace prefixes. */
export class XmlElement {
  constructor(
    private readonly table: XmlTable,
    /** Tells elements of one document apart, since two views of one element are different objects. */
    readonly id: number,
  ) {}

  get name(): string {
    return this.table.names[this.table.cells[this.id + NAME] ?? 0] ?? '';
  }

  get file(): string {
    return this.table.file;
  }

  /** Where its start tag begins. */
  get at(): Position {
    return positionAt(this.table.lineStarts, this.table.cells[this.id + START] ?? 0);
  }

  /** All the text inside, with entities decoded and without comments or markup. */
  get rawText(): string {
    return contentAt(this.table, this.id);
  }

  get text(): string {
    return this.rawText.trim();
  }

  /** By their full names, prefixes included. */
  get attributes(): Readonly<Record<string, string>> {
    return this.table.attributes.get(this.id) ?? {};
  }

  get children(): XmlElement[] {
    const { cells } = this.table;
    const found: XmlElement[] = [];
    const end = cells[this.id + AFTER] ?? 0;
    for (let row = this.id + ROW_LENGTH; row < end; row = cells[row + AFTER] ?? end) {
      found.push(new XmlElement(this.table, row));
    }
    return found;
  }

  attribute(name: string): string | undefined {
    const all = this.table.attributes.get(this.id);
    for (const key in all) if (localName(key) === name && !key.startsWith('xmlns:')) return all[key];
    return undefined;
  }

  /** `other` must be of the same document. */
  contains(other: XmlElement): boolean {
    return other.id >= this.id && other.id < (this.table.cells[this.id + AFTER] ?? 0);
  }

  /** The first child of that name. */
  child(name: string): XmlElement | undefined {
    const row = this.find(name, this.id + ROW_LENGTH);
    return row ? new XmlElement(this.table, row) : undefined;
  }

  /** Every child of that name, or with more names, every element at the end of that path. */
  all(name: string, ...deeper: string[]): XmlElement[] {
    const found: XmlElement[] = [];
    let row = this.find(name, this.id + ROW_LENGTH);
    for (; row; row = this.find(name, this.table.cells[row + AFTER] ?? Infinity)) {
      found.push(new XmlElement(this.table, row));
    }
    const [next] = deeper;
    return next === undefined ? found : found.flatMap((element) => element.all(next, ...deeper.slice(1)));
  }

  /** Every element of that name at any depth inside. */
  descendants(name: string): XmlElement[] {
    const { cells, nameIds } = this.table;
    const wanted = nameIds.get(name);
    const found: XmlElement[] = [];
    const end = wanted === undefined ? 0 : (cells[this.id + AFTER] ?? 0);
    for (let row = this.id + ROW_LENGTH; row < end; row += ROW_LENGTH) {
      if (cells[row + NAME] === wanted) found.push(new XmlElement(this.table, row));
    }
    return found;
  }

  /** Every element of the whole document that has the attribute, by the attribute's value. The first wins. */
  indexBy(attribute: string): Map<string, XmlElement> {
    const found = new Map<string, XmlElement>();
    for (const row of this.table.attributes.keys()) {
      const element = new XmlElement(this.table, row);
      const value = element.attribute(attribute);
      if (value !== undefined && !found.has(value)) found.set(value, element);
    }
    return found;
  }

  /** The trimmed text of the first child of that name. Undefined when it is absent or empty. */
  textOf(name: string): string | undefined {
    const row = this.find(name, this.id + ROW_LENGTH);
    return (row && contentAt(this.table, row).trim()) || undefined;
  }

  /** 0, the root's row, stands for none. */
  private find(name: string, from: number): number {
    const { cells, nameIds } = this.table;
    const wanted = nameIds.get(name);
    if (wanted === undefined) return 0;
    const end = cells[this.id + AFTER] ?? 0;
    for (let row = from; row < end; row = cells[row + AFTER] ?? end) {
      if (cells[row + NAME] === wanted) return row;
    }
    return 0;
  }
}
