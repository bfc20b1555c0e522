import { SaxesParser } from 'saxes';
import type { Task } from '../../util/task';
import { XmlElement } from './element';
import { scanPlain } from './plain';
import { XmlTable } from './table';

export type { XmlElement };

const CHUNK_CHARS = 32_768;

export function* parseFully(source: string, file: string): Task<XmlTable> {
  const table = new XmlTable(source, file);
  // XML allows nothing before its declaration, but editors leave blank lines there.
  const skipped = Math.max(source.search(/\S/), 0);
  const parser = new SaxesParser({ xmlns: false, position: false });
  const tagStart = (): number => source.lastIndexOf('<', skipped + parser.position - 1);

  parser.on('error', ({ message }) => {
    const problem = `The XML is not well formed: ${message.replace(/\.$/, '')}. Mend it, or get the file again.`;
    throw table.refusal(skipped + parser.position - 1, problem);
  });
  parser.on('doctype', (doctype) => {
    if (!doctype.includes('<!ENTITY')) return;
    const message = 'The file declares entities, which are never expanded. Write their text in their place.';
    throw table.refusal(source.indexOf('<!ENTITY'), message);
  });
  parser.on('opentag', ({ name, attributes, isSelfClosing }) => {
    const [start, end] = [tagStart(), skipped + parser.position];
    table.add(
      name,
      start,
      end,
      isSelfClosing ? end : undefined,
      end - start > name.length + 3 ? attributes : undefined,
    );
  });
  parser.on('closetag', ({ isSelfClosing }) => {
    if (!isSelfClosing) table.close(tagStart());
  });

  for (let done = skipped; done < source.length; done += CHUNK_CHARS) {
    parser.write(source.slice(done, done + CHUNK_CHARS));
    yield { label: 'Reading XML', done, total: source.length };
  }
  parser.close();
  return table;
}

/** Gives the root element. Nothing outside `source` is ever opened, and no declared entity is expanded. */
export function* parseXml(source: string, file: string): Task<XmlElement> {
  const table = new XmlTable(source, file);
  return new XmlElement((yield* scanPlain(table)) ? table : yield* parseFully(source, file), 0);
}
