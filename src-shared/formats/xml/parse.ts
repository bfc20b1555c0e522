import { SaxesParser } from 'saxes';
import { InputError } from '../../util/errors';
import type { Task } from '../../util/task';
import {
  AFTER,
  CONTENT_END,
  CONTENT_START,
  localName,
  NAME,
  positionAt,
  ROW_LENGTH,
  START,
  XmlElement,
} from './element';

export type { XmlElement };

export const MAX_XML_DEPTH = 128;
export const MAX_XML_ELEMENTS = 16_000_000;
const CHUNK_CHARS = 65_536;
/** `<a/>` */
const SHORTEST_ELEMENT = 4;

/** Gives the root element. Nothing outside `source` is ever opened, and no declared entity is expanded. */
export function* parseXml(source: string, file: string): Task<XmlElement> {
  // Pages of a zeroed array take no memory until they are written, so room for the worst case is free.
  const cells = new Int32Array(
    Math.min(Math.ceil(source.length / SHORTEST_ELEMENT), MAX_XML_ELEMENTS) * ROW_LENGTH,
  );
  const names: string[] = [];
  const nameIds = new Map<string, number>();
  const prefixedIds = new Map<string, number>();
  const attributes = new Map<number, Record<string, string>>();
  const lineStarts = [0];
  const open: number[] = [];
  let nextRow = 0;

  // XML allows nothing before its declaration, but editors leave blank lines there.
  const skipped = Math.max(source.search(/\S/), 0);
  const parser = new SaxesParser({ xmlns: false, position: false });

  function refuse(message: string, offset = skipped + parser.position - 1): never {
    const at = positionAt(lineStarts, Math.max(Math.min(offset, source.length - 1), 0));
    throw new InputError([{ severity: 'error', file, ...at, message }]);
  }

  function addName(prefixed: string): number {
    const name = localName(prefixed);
    const id = nameIds.get(name) ?? names.push(name) - 1;
    nameIds.set(name, id);
    prefixedIds.set(prefixed, id);
    return id;
  }

  parser.on('error', ({ message }) =>
    refuse(`The XML is not well formed: ${message.replace(/\.$/, '')}. Mend it, or get the file again.`),
  );
  parser.on('doctype', (doctype) => {
    if (!doctype.includes('<!ENTITY')) return;
    const message = 'The file declares entities, which are never expanded. Write their text in their place.';
    refuse(message, source.indexOf('<!ENTITY'));
  });
  parser.on('opentag', (tag) => {
    const end = skipped + parser.position;
    const bare = end - tag.name.length - 2;
    const start = source.charCodeAt(bare) === 0x3c ? bare : source.lastIndexOf('<', end - 1);
    if (open.length >= MAX_XML_DEPTH)
      refuse(`Elements nest deeper than the limit of ${MAX_XML_DEPTH}.`, start);
    if (nextRow >= MAX_XML_ELEMENTS * ROW_LENGTH) {
      refuse(`The file has more than the limit of ${MAX_XML_ELEMENTS} elements. Split it.`, start);
    }
    cells[nextRow + NAME] = prefixedIds.get(tag.name) ?? addName(tag.name);
    cells[nextRow + START] = start;
    cells[nextRow + CONTENT_START] = end;
    if (bare - start > 1) attributes.set(nextRow, tag.attributes);
    open.push(nextRow);
    nextRow += ROW_LENGTH;
  });
  parser.on('closetag', (tag) => {
    const row = open.pop() ?? 0;
    const end = skipped + parser.position;
    const bare = end - tag.name.length - 3;
    cells[row + AFTER] = nextRow;
    if (tag.isSelfClosing) cells[row + CONTENT_END] = end;
    else
      cells[row + CONTENT_END] = source.charCodeAt(bare) === 0x3c ? bare : source.lastIndexOf('<', end - 1);
  });

  let newline = source.indexOf('\n');
  for (let done = skipped; done < source.length; done += CHUNK_CHARS) {
    for (; newline >= 0 && newline < done + CHUNK_CHARS; newline = source.indexOf('\n', newline + 1)) {
      lineStarts.push(newline + 1);
    }
    parser.write(source.slice(done, done + CHUNK_CHARS));
    yield { label: 'Reading XML', done, total: source.length };
  }
  parser.close();
  return new XmlElement({ file, source, cells, names, nameIds, attributes, lineStarts }, 0);
}
