// The bench file's memories, and the virtual registers laid over them.

import { z } from 'zod';
import { pathPart } from '../model/catalog';
import {
  MAX_REGISTER_BITS,
  type Device,
  type Field,
  type Group,
  type Memory,
  type Register,
} from '../model/map';
import { policy } from '../model/policy';
import { fits, hex, maskOf } from '../util/bits';
import { InputError, listSome } from '../util/errors';
import { parseNumber } from '../util/numbers';
import type { Findings } from './findings';
import { bytesIn } from './layout';
import { integer, oneOf, table, text, unsigned } from './scalars';

const bits = integer(1, MAX_REGISTER_BITS);

const field = z.strictObject({
  lsb: integer(0, MAX_REGISTER_BITS - 1),
  width: bits.default(1),
  description: text.optional(),
  labels: table(text),
});

const virtualRegister = z.strictObject({
  address: unsigned,
  width: bits.optional(),
  count: integer(1, 65_536).optional(),
  stride: unsigned.optional(),
  description: text.optional(),
  fields: table(field),
});

const memory = z
  .strictObject({
    address: unsigned,
    words: integer(1, 2 ** 32),
    width: bits,
    pageWords: integer(1, 2 ** 32),
    access: oneOf(['read-write', 'read-only', 'write-only']),
    description: text,
  })
  .partial()
  .extend({ registers: table(virtualRegister) });

export const memoriesSchema = table(memory);

function fieldsOf(
  entries: z.output<typeof virtualRegister>['fields'],
  width: number,
  { access }: Memory,
): Field[] {
  let used = 0n;
  return Object.entries(entries).map(([name, { labels: given, ...place }]) => {
    if (place.lsb + place.width > width || used & maskOf(place)) {
      throw new InputError(
        `Field ${name} overlaps another, or runs past the register's ${width} bits. Correct its lsb or width.`,
      );
    }
    used |= maskOf(place);
    const labels = Object.entries(given).map(([key, label]) => {
      const value = parseNumber(key);
      if (value === undefined || !fits(value, place.width))
        throw new InputError(`"${key}" is not a value that fits in ${name}.`);
      return { value, label };
    });
    // Memories are not mirrored, so no earlier value says what one holds now.
    return {
      name,
      ...place,
      labels: labels.length ? labels : undefined,
      policy: policy(access),
      volatile: true,
    };
  });
}

function virtualRegisters(
  name: string,
  entry: z.output<typeof virtualRegister>,
  over: Memory,
  device: Device,
): Register[] {
  const { address, count, description, width = over.width } = entry;
  if (width % over.width)
    throw new InputError(`Its width must be a multiple of the memory's, which is ${over.width} bits.`);
  const step = BigInt(device.addressUnit === 'byte' ? bytesIn(over) : 1);
  const size = step * BigInt(width / over.width);
  const stride = entry.stride ?? size;
  const end = over.address + step * BigInt(over.words);
  const last = address + stride * BigInt((count ?? 1) - 1);
  if (
    address < over.address ||
    last + size > end ||
    (address - over.address) % step ||
    stride % step ||
    stride < size
  ) {
    throw new InputError(
      `It must lie on whole words of ${over.name}, from ${hex(over.address)} to ${hex(end - 1n)}, without overlapping itself.`,
    );
  }
  const common = {
    description,
    width,
    wordBits: over.width,
    fields: fieldsOf(entry.fields, width, over),
    policy: policy(over.access),
  };
  return Array.from({ length: count ?? 1 }, (_, i) => ({
    ...common,
    name: count === undefined ? name : `${name}[${i}]`,
    address: address + stride * BigInt(i),
  }));
}

const isNamed = (wanted: string) => (item: { readonly name: string }) =>
  pathPart(item.name).toLowerCase() === wanted.toLowerCase();

const replacing = <T>(items: readonly T[], old: T | undefined, next: T): T[] =>
  old ? items.map((item) => (item === old ? next : item)) : [...items, next];

/** Changes the group at `path`, making any that is missing on the way. */
function inGroup(
  groups: readonly Group[],
  [name = '', ...rest]: readonly string[],
  change: (group: Group) => Group,
): Group[] {
  const old = groups.find(isNamed(name));
  const group = old ?? { name, groups: [], registers: [] };
  return replacing(
    groups,
    old,
    rest.length ? { ...group, groups: inGroup(group.groups, rest, change) } : change(group),
  );
}

function addMemory(
  devices: readonly Device[],
  key: string,
  entry: z.output<typeof memory>,
  findings: Findings,
): Device[] {
  const [deviceName = '', ...groupPath] = key.split('.');
  const name = groupPath.pop();
  const device = devices.find(isNamed(deviceName));
  if (!device || !name || !groupPath.length) {
    throw new InputError(
      `Name a memory in full, as Device.Group.Name. The devices are ${listSome(devices.map((each) => each.name))}.`,
    );
  }
  const { registers, ...given } = entry;
  const groups = inGroup(device.groups, groupPath, (group) => {
    const old = group.memories?.find(isNamed(name));
    const { address, words, ...rest } = { name, width: 8, access: 'read-write' as const, ...old, ...given };
    if (address === undefined || words === undefined)
      throw new InputError(`The maps have no memory ${key}, so give its address and words.`);
    const made: Memory = { ...rest, address, words };
    const laid = Object.entries(registers).flatMap(
      ([own, layout]) =>
        findings.attempt(['memories', key, 'registers', own], () =>
          virtualRegisters(own, layout, made, device),
        ) ?? [],
    );
    return {
      ...group,
      memories: replacing(group.memories ?? [], old, made),
      registers: [...group.registers, ...laid],
    };
  });
  return replacing(devices, device, { ...device, groups });
}

/** An entry adds a memory, or changes one that a map has. */
export function addMemories(
  devices: readonly Device[],
  entries: z.output<typeof memoriesSchema>,
  findings: Findings,
): readonly Device[] {
  return Object.entries(entries).reduce(
    (all, [key, entry]) =>
      findings.attempt(['memories', key], () => addMemory(all, key, entry, findings)) ?? all,
    devices,
  );
}
