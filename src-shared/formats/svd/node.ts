// An SVD element together with what it inherits through `derivedFrom`.

import type { XmlElement } from '../xml/element';
import { checkNesting, type Repeat } from '../xml/layout';
import { addTo } from '../xml/lists';
import { Mistake, quoted, refusal, titleOf } from '../xml/problems';
import { parseScaled } from '../xml/vocabulary';

/** The kinds of member that each element holds. */
const MEMBERS: Record<string, readonly string[]> = {
  device: ['peripheral'],
  peripheral: ['cluster', 'register'],
  cluster: ['cluster', 'register'],
  register: ['field'],
  field: ['enumeratedValues'],
};
/** Vendors sometimes forget these, or add one inside a cluster. */
const WRAPPERS = ['peripherals', 'registers', 'fields'];
const INDEX_RANGE = /^([0-9]{1,9}|[A-Za-z])\s*-\s*([0-9]{1,9}|[A-Za-z])$/;

export function numberIn(element: XmlElement): bigint {
  const value = parseScaled(element.text, '0b');
  if (value === undefined)
    throw new Mistake(element, `<${element.name}> is ${quoted(element.text)}, not a number`);
  return value;
}

function indexNames(list: XmlElement | undefined, count: number): (index: number) => string {
  const text = list?.text;
  if (!list || !text) return String;
  const [, from = '', to = ''] = INDEX_RANGE.exec(text) ?? [];
  const letters = /[a-z]/i.test(from);
  const [first = 0, last = 0] = [from, to].map((end) => (letters ? end.charCodeAt(0) : Number(end)));
  const names = from ? undefined : text.split(',').map((name) => name.trim());
  const given = names?.length ?? last - first + 1;
  if (given !== count) throw new Mistake(list, `<dimIndex> names ${given} elements but <dim> is ${count}`);
  return (index) => names?.[index] ?? (letters ? String.fromCharCode(first + index) : `${first + index}`);
}

export class SvdNode {
  readonly name: string;
  /** The length of its chain of `derivedFrom`. */
  generation = 0;
  private ownMembers?: SvdNode[];
  private byName?: Map<string, SvdNode[]>;
  private templates: SvdNode[] = [];
  private base?: SvdNode | Mistake | 'none' | 'resolving';

  constructor(
    readonly element: XmlElement,
    readonly parent?: SvdNode,
  ) {
    this.name = element.textOf('name') ?? '';
  }

  /** Those that the element itself holds. They are not kept, so that a large map's nodes do not pile up. */
  get members(): SvdNode[] {
    if (this.ownMembers) return this.ownMembers;
    const kinds = MEMBERS[this.element.name] ?? [];
    const members: SvdNode[] = [];
    for (const child of this.element.children) {
      for (const member of WRAPPERS.includes(child.name) ? child.children : [child]) {
        if (kinds.includes(member.name)) members.push(new SvdNode(member, this));
      }
    }
    return members;
  }

  get derivedFrom(): SvdNode | undefined {
    return this.resolveBase(0);
  }

  /** The element's own child, or else the nearest one that it inherits. */
  child(name: string): XmlElement | undefined {
    return this.element.child(name) ?? this.derivedFrom?.child(name);
  }

  number(name: string): bigint {
    const child = this.child(name);
    if (!child) throw new Mistake(this.element, `<${name}> is missing`);
    return numberIn(child);
  }

  /** `unit` is the number of bits in one step of `dimIncrement`. */
  repeat(unit: bigint): Repeat | undefined {
    const templated = this.name.includes('%s');
    // A plain name that derives from an array is one more element, not another array.
    const dim = templated ? this.child('dim') : this.element.child('dim');
    if (!dim && templated) throw new Mistake(this.element, 'The name holds %s but <dim> is missing');
    if (!dim) return undefined;
    const count = Number(numberIn(dim));
    if (!count) throw new Mistake(dim, '<dim> is 0');
    if (count === 1 && !templated) return undefined;
    const list = this.element.child('dim') ? this.element.child('dimIndex') : this.child('dimIndex');
    const indexName = indexNames(list, count);
    const stride = count > 1 ? this.number('dimIncrement') * unit : 0n;
    const name = (template: string, index: number): string =>
      templated ? template.replaceAll('%s', () => indexName(index)) : `${template}[${indexName(index)}]`;
    return { count, stride, name };
  }

  private resolveBase(depth: number): SvdNode | undefined {
    if (this.base === 'none') return undefined;
    if (this.base instanceof SvdNode) return this.base;
    if (this.base instanceof Mistake) throw this.base;
    const path = this.element.attribute('derivedFrom')?.trim();
    if (!path || !this.parent) return void (this.base = 'none');
    if (this.base === 'resolving') {
      throw refusal(
        this.element,
        `The ${titleOf(this.element)} derives from itself, in a cycle. Remove one derivedFrom.`,
      );
    }
    checkNesting(depth, this.element);
    this.base = 'resolving';
    try {
      const base = this.find(path, depth + 1);
      if (!base)
        throw new Mistake(
          this.element,
          `derivedFrom names ${quoted(path)}, which is no ${this.element.name} of this file`,
        );
      base.resolveBase(depth + 1);
      checkNesting((this.generation = base.generation + 1), this.element);
      return (this.base = base);
    } catch (error) {
      if (error instanceof Mistake) this.base = error;
      throw error;
    }
  }

  /** Looks in the element's own scope, then in each one around it. */
  private find(path: string, depth: number): SvdNode | undefined {
    const steps = path.split('.');
    const fits = ({ element }: SvdNode): boolean =>
      element.name === this.element.name && element.id !== this.element.id;
    for (let scope = this.parent; scope; scope = scope.parent) {
      const reached = steps.reduce(
        (nodes, step) => nodes.flatMap((node) => node.named(step, depth)),
        [scope],
      );
      const found = reached.find(fits);
      if (found) return found;
    }
    if (this.element.name === 'enumeratedValues') return findList(this, steps);
    return path === this.name ? this : undefined;
  }

  /** Members that go by a name, be it their template or one of its expansions. */
  named(name: string, depth: number): SvdNode[] {
    if (!this.byName) {
      this.byName = new Map();
      for (const member of (this.ownMembers = this.members)) addTo(this.byName, member.name, member);
      this.templates = this.members.filter((member) => member.name.includes('%s'));
    }
    const own = this.byName.get(name) ?? this.templates.filter((member) => expandsTo(member, name));
    if (own.length || this.base === 'resolving') return own;
    return this.resolveBase(depth)?.named(name, depth + 1) ?? [];
  }
}

/** `T[%s]` is also known as `T`, and its elements as `T[1]` and `T1`. */
function expandsTo({ name: own, element }: SvdNode, name: string): boolean {
  return [own, own.replace('[%s]', '%s')].some((template) => {
    const [before = '', after = ''] = template.split('%s');
    if (!name.startsWith(before) || !name.endsWith(after)) return false;
    const index = name.slice(before.length, name.length - after.length);
    const list = element.textOf('dimIndex');
    if (!index || !list) return /^[0-9]*$/.test(index);
    const [, from, to] = INDEX_RANGE.exec(list) ?? [];
    if (!from || !to) return list.split(',').some((item) => item.trim() === index);
    if (/[a-z]/i.test(from)) return index.length === 1 && index >= from && index <= to;
    return Number(index) >= Number(from) && Number(index) <= Number(to);
  });
}

const listsByDevice = new WeakMap<SvdNode, Map<string, SvdNode[]>>();

/** A list of values may be named by any tail of its path. The one that shares the smallest scope wins. */
function findList(from: SvdNode, steps: readonly string[]): SvdNode | undefined {
  const scopes = [from];
  for (const { parent } of scopes) if (parent) scopes.push(parent);
  const device = scopes.at(-1) ?? from;
  const lists = listsByDevice.get(device) ?? new Map<string, SvdNode[]>();
  const visit = (node: SvdNode): void => {
    if (node.element.name !== 'enumeratedValues') node.members.forEach(visit);
    else if (node.name) addTo(lists, node.name, node);
  };
  if (!listsByDevice.has(device)) visit(device);
  listsByDevice.set(device, lists);
  const endsWith = (node: SvdNode | undefined, last: number): boolean =>
    last < 0 || (node !== undefined && node.name === steps[last] && endsWith(node.parent, last - 1));
  const candidates = (lists.get(steps.at(-1) ?? '') ?? []).filter(
    (node) => node.element.id !== from.element.id && endsWith(node, steps.length - 1),
  );
  for (const { element } of scopes) {
    const found = candidates.find((candidate) => element.contains(candidate.element));
    if (found) return found;
  }
  return undefined;
}
