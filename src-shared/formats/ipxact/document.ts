import { addTo } from '../xml/lists';
import type { XmlElement } from '../xml/element';

const VLNV = ['vendor', 'library', 'name', 'version'];

/** `vendor:library:name:version`, from a document's children or a reference's attributes. */
export const vlnvOf = (part: (name: string) => string | undefined): string =>
  VLNV.map((name) => part(name)?.trim() ?? '').join(':');

/** One IP-XACT file, and what is the same for all its instances. */
export class IpxactDocument {
  /** 1685-2009 or earlier: numbers in place of expressions, and `id` on any element in place of `parameterId`. */
  readonly legacy: boolean;
  /** Xilinx's tools write some elements with a filler where others leave them out. */
  readonly vivado: boolean;
  readonly name: string;
  /** The documents that its `externalTypeDefinitions` name. */
  readonly imports = new Map<string, { readonly reference: XmlElement; readonly document: IpxactDocument }>();
  private ids?: Map<string, XmlElement>;
  private readonly indexes = new Map<string, Map<string, XmlElement[]>>();

  constructor(readonly root: XmlElement) {
    const namespaces = Object.values(root.attributes).join(' ');
    this.legacy = /XMLSchema\/SPIRIT/i.test(namespaces) && !/XMLSchema\/IPXACT/i.test(namespaces);
    this.vivado = namespaces.includes('//www.xilinx.com');
    this.name = root.textOf('name') ?? root.name;
  }

  /** The elements of one kind that have a name, wherever in the document they are. */
  named(kind: string, name: string): readonly XmlElement[] {
    let index = this.indexes.get(kind);
    if (!index) {
      this.indexes.set(kind, (index = new Map<string, XmlElement[]>()));
      for (const element of this.root.descendants(kind)) addTo(index, element.textOf('name') ?? '', element);
    }
    return index.get(name) ?? [];
  }

  /** By id. Tools also refer to a parameter by its name, which serves unless several in use share it. */
  parameter(key: string): XmlElement | undefined {
    this.ids ??= this.root.indexBy(this.legacy ? 'id' : 'parameterId');
    const byId = this.ids.get(key);
    if (byId) return byId;
    const namesakes = ['parameter', 'moduleParameter', 'modelParameter'].flatMap((kind) =>
      this.named(kind, key),
    );
    const topLevel = this.root.child('parameters');
    const found =
      namesakes.length > 1 ? namesakes.find((element) => topLevel?.contains(element)) : namesakes[0];
    return this.legacy ? found?.child('value') : found;
  }

  get parameterNames(): string[] {
    return [
      ...new Set(this.root.descendants('parameter').flatMap((element) => element.textOf('name') ?? [])),
    ];
  }
}
