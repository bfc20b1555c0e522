import { routeOf } from '../../src-shared/bench/route';
import type { GroupNode } from '../../src-shared/model/catalog';
import { hex, ones } from '../../src-shared/util/bits';
import type { Backdoor, Cell } from '../transport/bus';
import { BusError } from '../transport/bus-error';
import type { Store } from './cell';
import type { Chips } from './chips';

function storeAt(chips: Chips, { device, space, address }: Cell): Store {
  const { bench } = chips;
  const inSpace = (group: GroupNode) => {
    const route = routeOf(bench, group);
    return group.device.path === device && space === (route.kind === 'indirect' ? route.sequence.name : '');
  };
  for (const node of bench.catalog.memories) {
    const word = inSpace(node.group) && chips.memoryWord(node, address);
    if (word) return word;
  }
  for (const group of bench.routes.keys()) {
    const node = inSpace(group) && chips.registerAt(group, address);
    if (node && node.register.address === address) return chips.cell(node);
  }
  throw new BusError('nack', `${device} has nothing at ${hex(address)}`, 'Check the address.', 'no');
}

export const backdoorTo = (chips: () => Chips): Backdoor => ({
  peek: async (cell) => storeAt(chips(), cell).peek() & ones(cell.width),
  poke: async (cell, value) => storeAt(chips(), cell).poke(value, ones(cell.width)),
});
