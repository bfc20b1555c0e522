// Reuse of one component at several addresses.

import { InputError } from '../util/errors';
import type { Device, Group } from './map';

const MAX_INSTANCES = 4096;
const MAX_COPIED_REGISTERS = 2_000_000;

/** Reuse of one component several times, as a design map or a bench file describes it. */
export interface Instances {
  /** Replaces the component's own base address. */
  readonly base?: bigint;
  readonly count?: number;
  /** From `base`, one for each instance. */
  readonly offsets?: readonly bigint[];
  /** Instead of `offsets`: the distance between instances. */
  readonly stride?: bigint;
  /** `%s` stands for the instance's qualifier, which is its index unless `qualifiers` gives one. */
  readonly namePattern?: string;
  readonly qualifiers?: readonly string[];
  /** The distance between consecutive registers on this device, when it differs from the component's. */
  readonly registerIncrement?: bigint;
  readonly ipName?: string;
  readonly ipVersion?: string;
}

/** Gives a group new addresses, but for its indirect parts, which have an address space of their own. */
function moveGroup(group: Group, move: (address: bigint) => bigint): Group {
  if (group.indirect) return group;
  return {
    ...group,
    ...(group.baseAddress !== undefined && { baseAddress: move(group.baseAddress) }),
    groups: group.groups.map((child) => moveGroup(child, move)),
    registers: group.registers.map((register) => ({ ...register, address: move(register.address) })),
    ...(group.memories && {
      memories: group.memories.map((memory) => ({ ...memory, address: move(memory.address) })),
    }),
  };
}

const directGroups = (groups: readonly Group[]): Group[] =>
  groups.flatMap((group) => (group.indirect ? [] : [group, ...directGroups(group.groups)]));

/** The lowest address that a group states as its base. A component that states none is based at 0. */
function ownBase(groups: readonly Group[]): bigint {
  const bases = groups.filter(({ indirect }) => !indirect).map(({ baseAddress }) => baseAddress ?? 0n);
  return bases.reduce((lowest, base) => (base < lowest ? base : lowest), bases[0] ?? 0n);
}

function checkIdentity({ name, version }: Device, { ipName, ipVersion }: Instances): void {
  if (ipName !== undefined && ipName !== name) {
    throw new InputError(`The component is "${name}", not "${ipName}". Check the path and the IP name.`);
  }
  if (ipVersion !== undefined && ipVersion !== version) {
    const found = version === undefined ? 'states no version' : `is version ${version}`;
    throw new InputError(
      `"${name}" ${found}, but ${ipVersion} is wanted. Check the path and the IP version.`,
    );
  }
}

export function countOf({ count: stated, offsets, qualifiers }: Instances): number {
  const count = stated ?? offsets?.length ?? qualifiers?.length ?? 1;
  if (Number.isInteger(count) && count >= 1 && count <= MAX_INSTANCES) return count;
  throw new InputError(`The number of instances is ${count}. Give one from 1 to ${MAX_INSTANCES}.`);
}

function offsetsOf(instances: Instances): readonly bigint[] {
  const { offsets, stride, qualifiers } = instances;
  const count = countOf(instances);
  for (const [what, list] of Object.entries({ offsets, qualifiers })) {
    if (list && list.length !== count) {
      throw new InputError(`There are ${count} instances but ${list.length} ${what}. Give one for each.`);
    }
  }
  if (offsets && stride !== undefined) throw new InputError('Give either offsets or a stride, not both.');
  if (!offsets && stride === undefined && count > 1) {
    throw new InputError(`Nothing says where the ${count} instances are. Give their offsets or a stride.`);
  }
  const all = offsets ?? Array.from({ length: count }, (_, index) => BigInt(index) * (stride ?? 0n));
  if (new Set(all).size < count)
    throw new InputError('Two instances have one address. Give each its own offset.');
  return all;
}

function namesOf(component: Device, { namePattern, qualifiers }: Instances, count: number): string[] {
  const pattern = namePattern ?? component.name + (count > 1 || qualifiers ? '%s' : '');
  const names = Array.from({ length: count }, (_, i) => pattern.split('%s').join(qualifiers?.[i] ?? `${i}`));
  if (new Set(names).size === count) return names;
  throw new InputError(
    `"${pattern}" gives two instances one name. Put %s in it, and let the qualifiers differ.`,
  );
}

/** Turns an offset in the component into one on the device. The component's own step is its narrowest register. */
function spacing(component: Device, origin: bigint, increment?: bigint): (offset: bigint) => bigint {
  if (increment === undefined) return (offset) => offset;
  if (increment < 1n) throw new InputError('The register increment must be at least 1.');
  const groups = directGroups(component.groups);
  const registers = groups.flatMap((group) => group.registers);
  const narrowest = registers.reduce((least, { width }) => Math.min(least, width), registers[0]?.width ?? 8);
  const step = component.addressUnit === 'byte' ? BigInt(Math.ceil(narrowest / 8)) : 1n;
  if (step === increment) return (offset) => offset;
  const stray = registers.find(({ address }) => (address - origin) % step !== 0n);
  const memory = groups.flatMap((group) => group.memories ?? [])[0];
  if (stray || memory) {
    const cause = stray ? `${stray.name} is not on a step of ${step} bytes` : `${memory?.name} is a memory`;
    throw new InputError(
      `A register increment cannot be applied, because ${cause}. Leave the increment out.`,
    );
  }
  return (offset) => (offset / step) * increment;
}

/** One top-level group for each instance. Throws an InputError on a wrong IP name, version or count. */
export function instantiate(component: Device, instances: Instances): Device {
  checkIdentity(component, instances);
  const offsets = offsetsOf(instances);
  const names = namesOf(component, instances, offsets.length);
  const direct = directGroups(component.groups);
  const size = direct.reduce((sum, { registers }) => sum + registers.length + 1, 0);
  if (size * offsets.length > MAX_COPIED_REGISTERS) {
    throw new InputError(
      `The instances would pass the limit of ${MAX_COPIED_REGISTERS} registers. Use fewer.`,
    );
  }
  const origin = ownBase(component.groups);
  const spaced = spacing(component, origin, instances.registerIncrement);
  const [only, ...others] = component.groups;
  const whole: Group =
    only && !others.length
      ? only
      : { name: component.name, description: component.description, groups: component.groups, registers: [] };
  const groups = offsets.map((offset, index): Group => {
    const baseAddress = (instances.base ?? origin) + offset;
    const moved = moveGroup(whole, (address) => baseAddress + spaced(address - origin));
    return { ...moved, name: names[index] ?? component.name, baseAddress };
  });
  return { ...component, groups };
}

/**
 * Whether a module whose conditions are `when` belongs to the product `variant`. As in DITA filtering, a
 * condition that the variant says nothing about excludes nothing.
 */
export function isSelected(
  when: Readonly<Record<string, readonly string[]>>,
  variant: Readonly<Record<string, string>>,
): boolean {
  return Object.entries(variant).every(([name, value]) => {
    const allowed = Object.hasOwn(when, name) ? when[name] : undefined;
    return !allowed?.length || allowed.includes(value);
  });
}
