import type { Field, Label, WriteConstraint } from '../../model/map';
import type { Policy } from '../../model/policy';
import { hex, ones, type Bits } from '../../util/bits';
import type { XmlElement } from '../xml/element';
import { checkNesting, repeatField } from '../xml/layout';
import { Mistake, required, type Problems } from '../xml/problems';
import { checkResetFits, isHarmless, isTrue, meanings, prose, TEST_WORDS, usageOf } from '../xml/vocabulary';
import { isVolatile, nameOf, policyOf, type Inherited, type Reading } from './access';
import { repeatOf } from './arrays';
import type { Scope, Scoped } from './scope';

export const HARD_RESET = 'HARD';

/** Some fields, and their reset values by kind of reset, placed as in their register. */
export interface FieldSet {
  readonly fields: Field[];
  readonly resets: [kind: string, bits: Bits][];
}

const testConstraintOf = meanings(TEST_WORDS);

/** A negative value, such as `~0`, stands for its two's complement. An absent mask is all ones. */
export function resetIn(reset: XmlElement, scope: Scope, width: number, problems: Problems): Bits {
  const stated = required(reset, 'value');
  const value = scope.integer(stated);
  const maskElement = reset.textOf('mask') ? reset.child('mask') : undefined;
  const known = maskElement ? scope.integer(maskElement) : -1n;
  checkResetFits(value < 0n ? 0n : value & known, width, stated, problems);
  const mask = known & ones(width);
  return { value: value & mask, mask };
}

/** A field's reset that is too wide may have been written as the whole register's, and its low bits would be wrong. */
function fieldResetIn(reset: XmlElement, scope: Scope, width: number, problems: Problems): Bits {
  const stated = required(reset, 'value');
  const value = scope.integer(stated);
  if (value > ones(width))
    throw new Mistake(stated, `The reset value ${hex(value)} does not fit in ${width} bits`);
  return resetIn(reset, scope, width, problems);
}

function labelsOf({ element, scope }: Scoped, width: number, { problems }: Reading): Label[] | undefined {
  const list = element.child('enumeratedValues');
  const source = list
    ? problems.attempt(list, () => scope.definitionOf(list, 'enumeration'))
    : { element, scope };
  const labels: Label[] = [];
  // IP-XACT 1.4 has <values> directly in the field.
  for (const item of source?.element.all(list ? 'enumeratedValue' : 'values') ?? []) {
    const value = problems.attempt(item, () => source?.scope.integer(required(item, 'value')));
    if (value === undefined) continue;
    labels.push({
      value: value < 0n ? BigInt.asUintN(width, value) : value,
      label: nameOf(item),
      description: prose(item.textOf('description')),
      usage: usageOf(item.attribute('usage')),
    });
  }
  return labels.length ? labels : undefined;
}

function constraintIn(element: XmlElement, scope: Scope): WriteConstraint | undefined {
  if (isTrue(element.textOf('writeAsRead'))) return { kind: 'as-read' };
  if (isTrue(element.textOf('useEnumeratedValues'))) return { kind: 'listed' };
  if (!element.child('minimum') && !element.child('maximum')) return undefined;
  const [min, max] = [scope.number(element, 'minimum'), scope.number(element, 'maximum')];
  // Vivado gives every field the range 0 to 0.
  return scope.document.vivado && !min && !max ? undefined : { kind: 'range', min, max };
}

function testOf(holder: XmlElement, scope: Scope): Field['test'] {
  // No mode is chosen, so the chip may be in any.
  const modes = holder.all('fieldAccessPolicies', 'fieldAccessPolicy');
  if (modes.length) return modes.some((mode) => testOf(mode, scope)) ? 'never' : undefined;
  const testable = holder.child('testable');
  if (scope.flag(holder, 'reserved') || scope.flag(holder, 'testable') === false) return 'never';
  const constraint = testable?.attribute('testConstraint') ?? 'unconstrained';
  return constraint === 'unconstrained' ? undefined : (testConstraintOf(constraint) ?? 'never');
}

/** An alias takes its width, resets and volatility from the field that it is another name for. */
function storageOf(field: Scoped, register: XmlElement, depth = 0): Scoped {
  const alias = field.element.child('aliasOf');
  if (!alias) return field;
  checkNesting(depth, alias);
  const { document } = field.scope;
  const target = (kind: string): string | undefined =>
    alias.all(`${kind}Ref`).at(-1)?.attribute(`${kind}Ref`);
  const within = (kind: string, element: XmlElement): boolean => {
    const name = target(kind);
    return !name || document.named(kind, name).some((holder) => holder.contains(element));
  };
  const candidates = document
    .named('field', target('field') ?? '')
    .filter((other) => other.id !== field.element.id && (target('register') || register.contains(other)))
    .filter((other) =>
      ['memoryMap', 'addressBlock', 'registerFile', 'register'].every((kind) => within(kind, other)),
    );
  const distance = (other: XmlElement): number => Math.abs(other.id - alias.id);
  const [nearest] = candidates.sort((a, b) => distance(a) - distance(b));
  if (!nearest) throw new Mistake(alias, '<aliasOf> names no field of this file');
  return storageOf(field.scope.definitionOf(nearest), register, depth + 1);
}

function addField(
  set: FieldSet,
  own: Scoped,
  register: XmlElement,
  outer: Inherited,
  reading: Reading,
): void {
  const { element, scope } = own;
  const { problems } = reading;
  let policy: Policy | undefined;
  try {
    const type = scope.definitionOf(element);
    let holder: XmlElement;
    [policy, holder] = policyOf(type, outer.policy, reading);
    if (!scope.isPresent(element)) return;
    const storage = storageOf(type, register);
    const width = storage.scope.bits(storage.element, 'bitWidth', 1);
    const rules = holder === type.element ? type : type.scope.definitionOf(holder);
    const limits = rules.element.child('writeValueConstraint');
    const field: Field = {
      name: nameOf(element),
      description: prose(element.textOf('description') ?? type.element.textOf('description')),
      lsb: scope.bits(element, 'bitOffset', 0),
      width,
      policy,
      volatile: isVolatile(storage.element, outer),
      labels: labelsOf(type, width, reading),
      constraint: limits && problems.attempt(limits, () => constraintIn(limits, rules.scope)),
      test: testOf(holder, type.scope),
      at: problems.positionOf(element),
    };
    const fields = repeatField(
      field,
      repeatOf(element, scope, 1n, () => BigInt(width)),
      element,
    );
    set.fields.push(...fields);
    for (const reset of storage.element.all('resets', 'reset')) {
      const bits = problems.attempt(
        element,
        () => fieldResetIn(reset, storage.scope, width, problems),
        'a reset value of ',
      );
      if (!bits) continue;
      const kind = reset.attribute('resetTypeRef') ?? HARD_RESET;
      for (const { lsb } of fields)
        set.resets.push([kind, { value: bits.value << BigInt(lsb), mask: bits.mask << BigInt(lsb) }]);
    }
  } catch (error) {
    if (!policy || !isHarmless(policy)) throw error;
    problems.leaveOut(error, element);
  }
}

export function readFields({ element, scope }: Scoped, inherited: Inherited, reading: Reading): FieldSet {
  const set: FieldSet = { fields: [], resets: [] };
  for (const field of element.all('field'))
    addField(set, { element: field, scope }, element, inherited, reading);
  return set;
}
