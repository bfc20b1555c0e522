import { cellKey, routeOf } from '../../src-shared/bench/route';
import type { GroupNode, MemoryNode } from '../../src-shared/model/catalog';
import { hex, ones } from '../../src-shared/util/bits';
import type { Backdoor, Cell } from '../transport/bus';
import { BusError } from '../transport/bus-error';
import type { Contents } from './cell';
import type { Chips } from './chips';

interface Space {
  readonly memories: MemoryNode[];
  /** One group for each way in which map addresses are offset. */
  readonly groups: Map<string, GroupNode>;
}

const spacesByChips = new WeakMap<Chips, Map<string, Space>>();

function indexSpaces({ bench }: Chips): Map<string, Space> {
  const spaces = new Map<string, Space>();
  function spaceOf(group: GroupNode): Space {
    const route = routeOf(bench, group);
    const key = `${group.device.path} ${route.kind === 'indirect' ? route.sequence.name : ''}`;
    const space: Space = spaces.get(key) ?? { memories: [], groups: new Map() };
    spaces.set(key, space);
    return space;
  }
  // An indirect group with no sequence has addresses of its own, which are not direct ones.
  const isWired = (group: GroupNode) => routeOf(bench, group).kind !== 'none';
  for (const group of bench.routes.keys())
    if (isWired(group)) spaceOf(group).groups.set(cellKey(bench, group, 0n), group);
  for (const node of bench.catalog.memories) if (isWired(node.group)) spaceOf(node.group).memories.push(node);
  return spaces;
}

function storeAt(chips: Chips, { device, space: name, address, width }: Cell): Contents {
  const spaces = spacesByChips.get(chips) ?? indexSpaces(chips);
  spacesByChips.set(chips, spaces);
  const space = spaces.get(`${device} ${name}`);
  for (const node of space?.memories ?? []) {
    const words = chips.memoryWords(node, address, width);
    if (words) return words;
  }
  const nodes = [...(space?.groups.values() ?? [])].flatMap(
    (group) => chips.registerAt(group, address) ?? [],
  );
  const [cell, ...others] = new Set(
    nodes.filter(({ register }) => register.address === address).map((node) => chips.cell(node)),
  );
  if (cell && !others.length) return cell;
  const what = `${device} has ${cell ? 'several registers' : 'nothing'} at ${hex(address)}`;
  throw new BusError(
    'nack',
    what,
    cell ? 'Skip them, or make their groups separate devices.' : 'Check the address.',
    'no',
  );
}

export const backdoorTo = (chips: () => Chips): Backdoor => ({
  peek: async (cell) => storeAt(chips(), cell).peek() & ones(cell.width),
  poke: async (cell, value) => storeAt(chips(), cell).poke(value, ones(cell.width)),
});
