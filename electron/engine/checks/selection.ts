// What a glob from --only, --skip or the bench file's exclusions stands for.

import { selectTargets } from '../../../src-shared/bench/select';
import { spread } from '../../../src-shared/model/assignment';
import {
  registersUnder,
  type Catalog,
  type GroupNode,
  type MemoryNode,
  type RegisterNode,
} from '../../../src-shared/model/catalog';
import { InputError } from '../../../src-shared/util/errors';
import { pathMatcher } from '../../../src-shared/util/glob';

export interface Selection {
  /** The bits of each register. */
  readonly bits: ReadonlyMap<RegisterNode, bigint>;
  readonly memories: ReadonlySet<MemoryNode>;
  /** For addresses that the map does not have. */
  readonly matches: (path: string) => boolean;
}

/** A pattern that matches nothing is refused: a typo in one that is meant to protect a register would expose it. */
export function select(catalog: Catalog, pattern: string, source: string): Selection {
  const matches = pathMatcher(pattern);
  const inside = (group: GroupNode): boolean =>
    matches(group.path) || (group.parent ? inside(group.parent) : matches(group.device.path));
  const memories = new Set(catalog.memories.filter((node) => matches(node.path) || inside(node.group)));
  const bits = new Map<RegisterNode, bigint>();
  for (const scope of [...catalog.devices, ...catalog.groups]) {
    if (matches(scope.path)) for (const node of registersUnder(scope)) bits.set(node, -1n);
  }
  for (const node of catalog.registers) if (matches(node.path)) bits.set(node, -1n);
  let cause = `"${pattern}" matches no register, field or memory.`;
  try {
    for (const { node, bits: own } of selectTargets(catalog, pattern).flatMap((target) => spread(target, 0n)))
      bits.set(node, (bits.get(node) ?? 0n) | own.mask);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    cause = error.message;
  }
  const address = /^(.*)@0x0*([0-9a-f]+)$/i.exec(pattern);
  if (address) return selectAddress(catalog, address[1] || '*', BigInt(`0x${address[2]}`), source);
  if (!bits.size && !memories.size) throw new InputError(`${source}: ${cause}`);
  return { bits, memories, matches };
}

function selectAddress(catalog: Catalog, device: string, address: bigint, source: string): Selection {
  const devices = catalog.devices.filter(({ path }) => pathMatcher(device)(path));
  if (!devices.length) throw new InputError(`${source}: no device is named "${device}".`);
  const mapped = devices
    .flatMap(registersUnder)
    .filter(({ register, group }) => !group.indirect && register.address === address);
  return {
    bits: new Map(mapped.map((node) => [node, -1n])),
    memories: new Set(),
    matches: pathMatcher(`${device}@0x${address.toString(16)}`),
  };
}
