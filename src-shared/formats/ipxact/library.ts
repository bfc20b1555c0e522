// Finds documents by vendor, library, name and version in a folder.

import { InputError } from '../../util/errors';
import type { Task } from '../../util/task';
import type { Files } from '../reader';
import { decodeText } from '../text';
import type { XmlElement } from '../xml/element';
import { checkNesting } from '../xml/layout';
import { addTo } from '../xml/lists';
import { parseXml } from '../xml/parse';
import { refusal, type Problems } from '../xml/problems';
import { IpxactDocument, vlnvOf } from './document';

const HEAD_CHARS = 65_536;

export class Library {
  private index?: Map<string, string[]>;
  private readonly documents = new Map<string, IpxactDocument | 'importing'>();
  private importing = 0;

  constructor(
    private readonly folder: string,
    private readonly files: Files,
    private readonly problems: Problems,
  ) {}

  /** Also loads the type definitions that the document needs. */
  *open(root: XmlElement): Task<IpxactDocument> {
    const document = new IpxactDocument(root);
    checkNesting(++this.importing, root);
    for (const reference of (root.child('typeDefinitions') ?? root).all('externalTypeDefinitions')) {
      const vlnv = reference.child('typeDefinitionsRef');
      const imported = vlnv && (yield* this.need(vlnv));
      if (imported) document.imports.set(reference.textOf('name') ?? '', { reference, document: imported });
    }
    this.importing--;
    return document;
  }

  /** Like `find`, with a warning when there is no such document. */
  *need(reference: XmlElement): Task<IpxactDocument | undefined> {
    const document = yield* this.find(reference);
    if (document) return document;
    const vlnv = vlnvOf((part) => reference.attribute(part));
    const message = `${vlnv} is not in ${this.folder}, so what it describes is left out. Set "library" to the folder that holds it.`;
    this.problems.warn(reference, message);
    return undefined;
  }

  *find(reference: XmlElement): Task<IpxactDocument | undefined> {
    const vlnv = vlnvOf((part) => reference.attribute(part));
    const known = this.documents.get(vlnv);
    if (known === 'importing')
      throw refusal(reference, `${vlnv} imports itself, in a cycle. Remove one reference.`);
    if (known) return known;
    this.index ??= yield* this.scan();
    const [file, ...copies] = (this.index.get(vlnv) ?? []).sort((a, b) => a.length - b.length);
    if (file === undefined) return undefined;
    const text = this.textOf(file);
    const rival = copies.find((copy) => this.textOf(copy) !== text);
    if (rival)
      this.problems.warn(
        reference,
        `${vlnv} is both ${file}, which is used, and ${rival}. Remove one from the library.`,
      );
    this.documents.set(vlnv, 'importing');
    const document = yield* this.open(yield* parseXml(text, file));
    this.documents.set(vlnv, document);
    return document;
  }

  private textOf(file: string): string {
    return decodeText(this.files.read(file), file).text;
  }

  /** Looks only at the start of each file, so one that is not needed may be anything. */
  private *scan(): Task<Map<string, string[]>> {
    const index = new Map<string, string[]>();
    const candidates = this.files.list(this.folder).filter((file) => /\.(?:xml|ipxact)$/i.test(file));
    for (const [done, file] of candidates.entries()) {
      yield { label: 'Indexing the library', done, total: candidates.length };
      try {
        const head = this.textOf(file)
          .slice(0, HEAD_CHARS)
          .replace(/<!--[^]*?(?:-->|$)/g, '');
        addTo(
          index,
          vlnvOf((part) => new RegExp(`<(?:[\\w.-]+:)?${part}(?:\\s[^<>]*)?>([^<]*)`).exec(head)?.[1]),
          file,
        );
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.problems.warn(
          { file, line: 1, column: 1 },
          'This file of the library cannot be read, and is passed over. Check its encoding and who owns it.',
        );
      }
    }
    return index;
  }
}
