import { SaxesParser } from 'saxes';
import type { Position } from '../../util/errors';
import { Column, localName, type XmlTable } from './table';

let pieces = '';
const contentParser = new SaxesParser({ fragment: true, position: false });
contentParser.on('text', (text) => (pieces += text));
contentParser.on('cdata', (text) => (pieces += text));
contentParser.on('error', () => {}); // The content has already passed as part of its document.

function contentAt({ source, cells }: XmlTable, row: number): string {
  const content = source.slice(cells[row + Column.ContentStart], cells[row + Column.ContentEnd]);
  if (!content.includes('<') && !content.includes('&')) return content;
  pieces = '';
  contentParser.write(content).close();
  return pieces;
}

/** A view of one row of a table. Names of elements and attributes are given and matched without their namespace prefixes. */
export class XmlElement {
  constructor(
    private readonly table: XmlTable,
    /** Tells elements of one document apart, since two views of one element are different objects. */
    readonly id: number,
  ) {}

  get name(): string {
    return this.table.names[this.table.cells[this.id + Column.Name] ?? 0] ?? '';
  }

  get file(): string {
    return this.table.file;
  }

  /** Where its start tag begins. */
  get at(): Position {
    return this.table.positionAt(this.table.cells[this.id + Column.Start] ?? 0);
  }

  /** All the text inside, with entities decoded and without comments or markup. */
  get rawText(): string {
    return contentAt(this.table, this.id);
  }

  /** What stands between its tags in the file. */
  get markup(): string {
    const { source, cells } = this.table;
    return source.slice(cells[this.id + Column.ContentStart], cells[this.id + Column.ContentEnd]);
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
    const end = cells[this.id + Column.After] ?? 0;
    for (let row = this.id + Column.Count; row < end; row = cells[row + Column.After] ?? end) {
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
    return other.id >= this.id && other.id < (this.table.cells[this.id + Column.After] ?? 0);
  }

  /** The first child of that name. */
  child(name: string): XmlElement | undefined {
    const row = this.find(name, this.id + Column.Count);
    return row ? new XmlElement(this.table, row) : undefined;
  }

  /** Every child of that name, or with more names, every element at the end of that path. */
  all(name: string, ...deeper: string[]): XmlElement[] {
    const found: XmlElement[] = [];
    let row = this.find(name, this.id + Column.Count);
    for (; row; row = this.find(name, this.table.cells[row + Column.After] ?? Infinity)) {
      found.push(new XmlElement(this.table, row));
    }
    const next = deeper[0];
    if (next === undefined || !found.length) return found;
    return found.flatMap((element) => element.all(next, ...deeper.slice(1)));
  }

  /** Every element of that name at any depth inside. */
  descendants(name: string): XmlElement[] {
    const { cells, nameIds } = this.table;
    const wanted = nameIds.get(name);
    const found: XmlElement[] = [];
    const end = wanted === undefined ? 0 : (cells[this.id + Column.After] ?? 0);
    for (let row = this.id + Column.Count; row < end; row += Column.Count) {
      if (cells[row + Column.Name] === wanted) found.push(new XmlElement(this.table, row));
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
    const row = this.find(name, this.id + Column.Count);
    return (row && contentAt(this.table, row).trim()) || undefined;
  }

  /** 0, the root's row, stands for none. */
  private find(name: string, from: number): number {
    const { cells, nameIds } = this.table;
    const wanted = nameIds.get(name);
    if (wanted === undefined) return 0;
    const end = cells[this.id + Column.After] ?? 0;
    for (let row = from; row < end; row = cells[row + Column.After] ?? end) {
      if (cells[row + Column.Name] === wanted) return row;
    }
    return 0;
  }
}
