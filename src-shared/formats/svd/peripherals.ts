// Peripherals, clusters and registers → layout.

import type { Policy } from '../../model/policy';
import { ones, type Bits } from '../../util/bits';
import type { Task } from '../../util/task';
import type { XmlElement } from '../xml/element';
import {
  checkNesting,
  ContentBuilder,
  type Content,
  type GroupPart,
  type MemoryPart,
  type RegisterPart,
} from '../xml/layout';
import { Mistake, required, type Problems } from '../xml/problems';
import { bitCount, checkResetFits, memoryAccess, prose, readPolicy, WRITE_DIALECTS } from '../xml/vocabulary';
import { fieldReader } from './fields';
import { numberIn, type SvdNode } from './node';

/** The register properties group, which each level hands down to the next. */
export interface Inherited {
  readonly size?: XmlElement;
  readonly resetValue?: XmlElement;
  readonly resetMask?: XmlElement;
  readonly policy: Policy;
  readonly prefix: string;
  readonly suffix: string;
}

const descriptionOf = (node: SvdNode): string | undefined =>
  prose(node.child('description')?.text) || undefined;

/** What a group inherits, then what it states. Its own members replace those of the same name. */
function membersOf(group: SvdNode): SvdNode[] {
  const own = group.members;
  if (!group.derivedFrom) return own;
  const names = new Set(own.map(({ name }) => name));
  return [...membersOf(group.derivedFrom).filter(({ name }) => !names.has(name)), ...own];
}

export class PeripheralReader {
  private readonly fieldsOf;
  private readonly contents = new Map<string, Content>();
  private registersRead = 0;

  /** `unit` is the number of bits that one address selects. */
  constructor(
    private readonly unit: bigint,
    private readonly problems: Problems,
  ) {
    this.fieldsOf = fieldReader(problems);
  }

  inherit(node: SvdNode, outer: Inherited): Inherited {
    const peripheral = node.element.name === 'peripheral';
    return {
      size: node.child('size') ?? outer.size,
      resetValue: node.child('resetValue') ?? outer.resetValue,
      resetMask: node.child('resetMask') ?? outer.resetMask,
      policy: readPolicy(node, WRITE_DIALECTS.svd, outer.policy, this.problems),
      prefix: peripheral ? (node.child('prependToName')?.text ?? '') : outer.prefix,
      suffix: peripheral ? (node.child('appendToName')?.text ?? '') : outer.suffix,
    };
  }

  *content(holder: SvdNode, inherited: Inherited, depth = 0): Task<Content> {
    checkNesting(depth, holder.element);
    let source = holder;
    while (source.derivedFrom && !source.members.length) source = source.derivedFrom;
    const { size, resetValue, resetMask, policy, prefix, suffix } = inherited;
    const key = JSON.stringify([
      source.element.id,
      size?.text,
      resetValue?.text,
      resetMask?.text,
      policy,
      prefix,
      suffix,
    ]);
    const known = this.contents.get(key);
    if (known) return known;
    const content = new ContentBuilder();
    const members = membersOf(source);
    const names = new Set(
      members.filter(({ element }) => !element.child('alternateGroup')).map(({ name }) => name),
    );
    for (const node of members) {
      try {
        const { element } = node;
        if (element.name !== 'register') content.add(yield* this.group(node, inherited, depth), element);
        else content.add(this.register(node, inherited, names.has(node.name)), element);
        names.add(node.name);
      } catch (error) {
        this.problems.leaveOut(error, node.element);
      }
      if (++this.registersRead % 32 === 0)
        yield { label: 'Reading registers', done: this.registersRead, total: 0 };
    }
    this.contents.set(key, content);
    return content;
  }

  private *group(node: SvdNode, outer: Inherited, depth: number): Task<GroupPart> {
    const { element, name } = node;
    const peripheral = element.name === 'peripheral';
    const offset = node.number(peripheral ? 'baseAddress' : 'addressOffset') * this.unit;
    const repeat = node.repeat(this.unit);
    const inherited = this.inherit(node, outer);
    let content = yield* this.content(node, inherited, depth + 1);
    const buffers = peripheral ? this.buffers(node, inherited) : [];
    if (buffers.length) {
      const whole = new ContentBuilder().add({ kind: 'view', offset: 0n, content }, element);
      content = buffers.reduce((all, buffer) => all.add(buffer, element), whole);
    }
    const alternate = element.child(peripheral ? 'alternatePeripheral' : 'alternateCluster') && true;
    return {
      kind: 'group',
      name,
      description: descriptionOf(node),
      offset,
      repeat,
      alternate,
      content,
      at: element.at,
    };
  }

  private buffers(peripheral: SvdNode, { size, policy }: Inherited): MemoryPart[] {
    let source = peripheral;
    while (source.derivedFrom && !source.element.child('addressBlock')) source = source.derivedFrom;
    const blocks = source.element.all('addressBlock').filter((block) => block.textOf('usage') === 'buffer');
    const access = memoryAccess(policy);
    const read = (block: XmlElement, index: number): MemoryPart => {
      const bits = Number(numberIn(required(block, 'size')) * this.unit);
      if (!bits || !Number.isSafeInteger(bits)) throw new Mistake(block, 'The buffer has no usable <size>');
      const word = size ? bitCount(numberIn(size), 1, size, 'size') : 8;
      const width = bits % word ? 8 : word;
      const name = blocks.length > 1 ? `buffer${index}` : 'buffer';
      const offset = numberIn(required(block, 'offset')) * this.unit;
      return {
        kind: 'memory',
        name,
        offset,
        width,
        words: bits / width,
        access,
        volatile: true,
        at: block.at,
      };
    };
    return blocks.flatMap((block, index) => this.problems.attempt(block, () => read(block, index)) ?? []);
  }

  private resetOf(
    register: XmlElement,
    { resetValue, resetMask }: Inherited,
    width: number,
  ): Bits | undefined {
    if (!resetValue) return undefined;
    const known = resetMask ? numberIn(resetMask) : -1n;
    const mask = known & ones(width);
    if (!mask) return undefined;
    const value = numberIn(resetValue) & known;
    if (register.contains(resetValue)) checkResetFits(value, width, resetValue, this.problems);
    return { value: value & mask, mask };
  }

  private register(node: SvdNode, outer: Inherited, nameTaken: boolean): RegisterPart {
    const { element } = node;
    const own = this.inherit(node, outer);
    if (!own.size) throw new Mistake(element, '<size> is missing');
    const width = bitCount(numberIn(own.size), 1, own.size, 'size');
    const offset = node.number('addressOffset') * this.unit;
    const fields = this.fieldsOf(node, { policy: own.policy, constraint: node.child('writeConstraint') });
    const alternateGroup = element.textOf('alternateGroup');
    return {
      kind: 'register',
      name: own.prefix + node.name + own.suffix + (alternateGroup && nameTaken ? `_${alternateGroup}` : ''),
      description: descriptionOf(node),
      offset,
      repeat: node.repeat(this.unit),
      alternate: (alternateGroup ?? element.child('alternateRegister')) ? true : undefined,
      width,
      fields,
      policy: fields.length ? undefined : own.policy,
      reset: this.problems.attempt(element, () => this.resetOf(element, own, width), 'the reset value of '),
      at: element.at,
    };
  }
}
