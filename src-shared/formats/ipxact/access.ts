// Access and volatility, which each level of a memory map hands down to the next.

import { isReadable, isWritable, policy, POLICIES, type Policy } from '../../model/policy';
import type { XmlElement } from '../xml/element';
import { originalOf } from '../xml/extension';
import type { Problems } from '../xml/problems';
import { isTrue, readPolicy, WRITE_DIALECTS } from '../xml/vocabulary';
import type { Scope, Scoped } from './scope';
import type { Selection } from './selection';

/** What is shared by the whole reading of one map. */
export interface Reading {
  readonly problems: Problems;
  readonly selection: Selection;
}

export interface Inherited {
  /** Bits in one step of an address. */
  readonly unit: bigint;
  readonly policy: Policy;
  readonly volatile?: true;
}

export const DEFAULTS: Inherited = { unit: 8n, policy: POLICIES.RW };

export const nameOf = (element: XmlElement): string =>
  originalOf(element)?.name ?? element.textOf('name') ?? '';

export const modesOf = (element: XmlElement, scope: Scope): string[] =>
  element.all('modeRef').map(({ text }) => scope.modeName(text));

export const unitOf = ({ element, scope }: Scoped, otherwise = 8n, tag = 'addressUnitBits'): bigint =>
  element.textOf(tag) ? BigInt(scope.bits(element, tag, 1)) : otherwise;

/**
 * Since 2022 an element has a policy for each mode. Gives the policy that holds, and the element that states
 * it. If no mode is chosen and none is the default, it has any mode's access and every mode's side effects.
 */
export function policyOf(
  { element, scope }: Scoped,
  inherited: Policy,
  reading: Reading,
): [Policy, XmlElement] {
  const list = element.child('fieldAccessPolicies') ?? element.child('accessPolicies');
  const dialect = scope.document.vivado ? WRITE_DIALECTS.vivado : WRITE_DIALECTS.ipxact;
  const read = (holder: XmlElement): Policy => readPolicy(holder, dialect, inherited, reading.problems);
  if (!list) return [read(element), element];
  const entries = list.children;
  const subject = `another access to ${nameOf(element)}`;
  const active = entries.filter((entry) =>
    reading.selection.offer('alternate', modesOf(entry, scope), subject),
  );
  const chosen = active[0] ?? entries.find((entry) => !entry.child('modeRef'));
  if (chosen) return [read(scope.definitionOf(chosen).element), chosen];
  const all = entries.map((entry) => read(scope.definitionOf(entry).element));
  const agreed = <K extends keyof Policy>(part: K, otherwise: Policy[K]): Policy[K] =>
    new Set(all.map((one) => one[part])).size > 1 ? otherwise : (all[0] ?? inherited)[part];
  const widest = !all.some(isWritable) ? 'read-only' : all.some(isReadable) ? 'read-write' : 'write-only';
  return [
    policy(agreed('access', widest), agreed('readEffect', 'modify'), agreed('writeEffect', 'modify')),
    element,
  ];
}

export function isVolatile(element: XmlElement, outer: Inherited): true | undefined {
  const stated = element.textOf('volatile');
  return stated ? isTrue(stated) || undefined : outer.volatile;
}

export const inherit = (type: Scoped, outer: Inherited, reading: Reading): Inherited => ({
  unit: unitOf(type, outer.unit),
  policy: policyOf(type, outer.policy, reading)[0],
  volatile: isVolatile(type.element, outer),
});
