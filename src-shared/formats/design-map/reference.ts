// One <component-ref>: its settings, as attributes or as child elements, and its conditions.

import { isSelected, type Instances } from '../../model/instances';
import { parseNumber } from '../../util/numbers';
import type { MapOptions } from '../reader';
import type { XmlElement } from '../xml/element';
import { quoted, refusal, type Problems } from '../xml/problems';

/** DITA's attributes for conditional processing. */
const CONDITIONS = ['product', 'platform', 'audience', 'otherprops', 'props', 'deliveryTarget'];
/** DITA's other common attributes, which mean nothing to a register map. */
const IGNORED = [
  'id',
  'class',
  'format',
  'scope',
  'type',
  'navtitle',
  'rev',
  'status',
  'importance',
  'outputclass',
];

const SETTINGS = [
  'href',
  'baseAddress',
  'ipName',
  'ipVersion',
  'instancesNumber',
  'instanceOffsets',
  'namePattern',
  'unitQualifier',
  'registerIncrement',
  'remapState',
  'alternate',
] as const;

type Setting = (typeof SETTINGS)[number];

const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
const settingOf = (name: string): Setting | undefined =>
  plain(name) === 'unitaddress' ? 'baseAddress' : SETTINGS.find((known) => plain(known) === plain(name));
const listIn = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

export interface Reference {
  readonly href: string;
  readonly instances: Instances;
  readonly options: Pick<MapOptions, 'remapState' | 'alternate' | 'parameters'>;
}

export class ReferenceReader {
  private readonly unset = new Set<string>();

  constructor(
    private readonly variant: Readonly<Record<string, string>>,
    private readonly problems: Problems,
  ) {}

  /** The references inside `holder` that belong to the variant. A condition holds for everything inside. */
  selected(holder: XmlElement): XmlElement[] {
    return holder.children
      .filter((child) => this.applies(child))
      .flatMap((child) =>
        child.name === 'component-ref' ? [child, ...this.selected(child)] : this.selected(child),
      );
  }

  read(element: XmlElement): Reference {
    const settings = new Map<Setting, string>();
    const parameters = new Map<string, string>();
    this.collect(element, settings, parameters);
    const need = (name: Setting): string => {
      const text = settings.get(name);
      if (!text) throw refusal(element, `This <component-ref> has no ${name}. Add it.`);
      return text;
    };
    const number = (name: Setting, text = need(name)): bigint => {
      const value = parseNumber(text);
      if (value === undefined)
        throw refusal(element, `${name} holds ${quoted(text)}. Give a number such as 4 or 0x4000.`);
      return value;
    };
    const given = <T>(name: Setting, read: (text: string) => T): T | undefined =>
      settings.get(name) ? read(need(name)) : undefined;
    return {
      href: need('href'),
      instances: {
        base: number('baseAddress'),
        count: given('instancesNumber', () => Number(number('instancesNumber'))),
        offsets: given('instanceOffsets', (text) =>
          listIn(text).map((item) => number('instanceOffsets', item)),
        ),
        namePattern: given('namePattern', String),
        qualifiers: given('unitQualifier', listIn),
        registerIncrement: given('registerIncrement', () => number('registerIncrement')),
        ipName: given('ipName', String),
        ipVersion: given('ipVersion', String),
      },
      options: {
        remapState: given('remapState', String),
        alternate: given('alternate', String),
        parameters: Object.fromEntries(parameters),
      },
    };
  }

  private isCondition(name: string): boolean {
    return CONDITIONS.includes(name) || Object.hasOwn(this.variant, name);
  }

  private applies(element: XmlElement): boolean {
    const conditions = Object.entries(element.attributes).filter(([name]) => this.isCondition(name));
    for (const [name] of conditions) {
      if (Object.hasOwn(this.variant, name) || this.unset.has(name)) continue;
      this.unset.add(name);
      this.problems.warn(
        element,
        `The variant gives no ${name}, so the modules of every ${name} are included. Set it under "variant".`,
      );
    }
    return isSelected(
      Object.fromEntries(conditions.map(([name, values]) => [name, listIn(values)])),
      this.variant,
    );
  }

  private collect(holder: XmlElement, settings: Map<Setting, string>, parameters: Map<string, string>): void {
    const set = (element: XmlElement, name: string, text: string): void => {
      const setting = settingOf(name);
      if (!setting)
        return this.problems.warn(
          element,
          `${quoted(name)} is no setting of a <component-ref>, and has no effect. Use one of: ${SETTINGS.join(', ')}.`,
        );
      if (settings.has(setting))
        throw refusal(
          element,
          `${setting} is given twice. Remove one, or set the variant that chooses between them.`,
        );
      settings.set(setting, text.trim());
    };
    for (const [name, text] of Object.entries(holder.attributes)) {
      if (!this.isCondition(name) && !IGNORED.includes(name) && !/^xmlns$|:/.test(name))
        set(holder, name, text);
    }
    for (const child of holder.children) {
      if (child.name === 'component-ref' || !this.applies(child)) continue;
      if (child.name === 'parameter')
        parameters.set(child.attribute('name') ?? '', child.attribute('value') ?? child.text);
      else if (child.children.length) this.collect(child, settings, parameters);
      else set(child, child.name, child.text);
    }
  }
}
