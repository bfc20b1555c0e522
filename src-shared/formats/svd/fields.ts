import type { Field, WriteConstraint } from '../../model/map';
import type { Policy } from '../../model/policy';
import { covers, maskOf, type Span } from '../../util/bits';
import type { XmlElement } from '../xml/element';
import { repeatField } from '../xml/layout';
import { Mistake, quoted, required, type Problems } from '../xml/problems';
import { bitCount, isHarmless, isTrue, prose, readPolicy, WRITE_DIALECTS } from '../xml/vocabulary';
import { labelReader } from './labels';
import { numberIn, type SvdNode } from './node';

/** What a register hands down to its fields. */
export interface FieldDefaults {
  readonly policy: Policy;
  readonly constraint?: XmlElement;
}

const span = ({ element }: SvdNode, lsb: bigint, width: bigint): Span => ({
  lsb: bitCount(lsb, 0, element, 'lowest bit'),
  width: bitCount(width, 1, element, 'width'),
});

/** The three notations exclude each other, so the nearest element that uses one decides which. */
function spanOf(field: SvdNode): Span {
  for (let node: SvdNode | undefined = field; node; node = node.derivedFrom) {
    const { element } = node;
    const offset = element.child('bitOffset');
    if (offset) {
      const stated = field.child('bitWidth');
      const width = stated ? numberIn(stated) : BigInt(node.derivedFrom ? spanOf(node.derivedFrom).width : 1);
      return span(field, numberIn(offset), width);
    }
    if (element.child('lsb'))
      return span(field, field.number('lsb'), field.number('msb') - field.number('lsb') + 1n);
    const range = element.child('bitRange');
    if (!range) continue;
    const [, msb, lsb] = /^\[\s*([0-9]{1,9})\s*:\s*([0-9]{1,9})\s*\]$/.exec(range.text) ?? [];
    if (!msb || !lsb) throw new Mistake(range, `<bitRange> is ${quoted(range.text)}, not [msb:lsb]`);
    return span(field, BigInt(lsb), BigInt(msb) - BigInt(lsb) + 1n);
  }
  throw new Mistake(field.element, 'No <bitOffset>, <lsb> or <bitRange> gives its bits');
}

function constraintIn(element: XmlElement): WriteConstraint | undefined {
  if (isTrue(element.textOf('writeAsRead'))) return { kind: 'as-read' };
  if (isTrue(element.textOf('useEnumeratedValues'))) return { kind: 'listed' };
  const range = element.child('range');
  return (
    range && {
      kind: 'range',
      min: numberIn(required(range, 'minimum')),
      max: numberIn(required(range, 'maximum')),
    }
  );
}

/** Equal registers that derive from one share one array. */
export function fieldReader(
  problems: Problems,
): (register: SvdNode, defaults: FieldDefaults) => readonly Field[] {
  const labelsOf = labelReader(problems);
  const known = new Map<number, { defaults: FieldDefaults; fields: readonly Field[] }>();

  function addField(fields: Field[], node: SvdNode, policy: Policy, defaults: FieldDefaults): void {
    const { element, name } = node;
    const { lsb, width } = spanOf(node);
    const stated = node.child('writeConstraint') ?? defaults.constraint;
    const constraint = stated && problems.attempt(stated, () => constraintIn(stated));
    const labels = labelsOf(node, width, constraint?.kind === 'listed');
    const description = prose(node.child('description')?.text) || undefined;
    const field: Field = { name, description, lsb, width, policy, labels, constraint, at: element.at };
    const repeat = node.repeat(1n);
    if (repeat) fields.push(...repeatField(field, repeat, element));
    else fields.push(field);
  }

  function ownFields(register: SvdNode, defaults: FieldDefaults): Field[] {
    const fields: Field[] = [];
    for (const node of register.members) {
      let policy: Policy | undefined;
      try {
        policy = readPolicy(node, WRITE_DIALECTS.svd, defaults.policy, problems);
        addField(fields, node, policy, defaults);
      } catch (error) {
        if (!policy || !isHarmless(policy)) throw error;
        problems.leaveOut(error, node.element);
      }
    }
    return fields;
  }

  return function fieldsOf(register, defaults): readonly Field[] {
    const last = known.get(register.element.id);
    if (last?.defaults.policy === defaults.policy && last.defaults.constraint?.id === defaults.constraint?.id)
      return last.fields;
    const own = ownFields(register, defaults);
    let fields: readonly Field[] = own;
    if (register.derivedFrom) {
      const inherited = fieldsOf(register.derivedFrom, defaults);
      const taken = own.reduce((mask, field) => mask | maskOf(field), 0n);
      const names = new Set(own.map(({ name }) => name));
      // Bits left over from a replaced field count as undefined, which is unsafe if they have a side effect.
      const replaced = (field: Field): boolean =>
        isHarmless(field.policy) ? (maskOf(field) & taken) !== 0n : covers(taken, maskOf(field));
      const kept = (field: Field): boolean => !names.has(field.name) && !replaced(field);
      fields = own.length ? [...inherited.filter(kept), ...own] : inherited;
    }
    known.set(register.element.id, { defaults, fields });
    return fields;
  };
}
