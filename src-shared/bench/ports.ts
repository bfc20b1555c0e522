// The registers that a sequence works through, and the indirect ones that touching them by hand may reach.

import { registersOf, type DeviceNode, type RegisterNode } from '../model/catalog';
import { flatten, settingsOf, type Location, type Setting } from '../script/steps';
import type { Direction, Sequence, Wiring } from './bench';
import { overlapping } from './overlaps';

/** A device stands for its raw addresses, which are the window of a paged sequence. */
type Port = RegisterNode | DeviceNode;
type Ports = Record<Direction, Map<Port, readonly RegisterNode[]>>;

const movesData = ({ value }: Setting): boolean => value.kind !== 'variable' || value.name !== 'address';

function locationsThatReach(sequence: Sequence, direction: Direction): Location[] {
  const steps = flatten(sequence[direction]?.steps ?? []);
  const written = steps.flatMap(settingsOf).filter(movesData);
  if (direction === 'write') return written.map(({ location }) => location);
  // Where a command fetches the value, the data registers hold only a copy of it.
  if (written.length) return [];
  return steps.flatMap((step) => (step.op === 'read' && step.into?.name === 'data' ? step.location : []));
}

function findPorts({ routes }: Wiring): Ports {
  const served = new Map<Sequence, RegisterNode[]>();
  for (const [group, route] of routes)
    if (route.kind === 'indirect')
      served.set(route.sequence, (served.get(route.sequence) ?? []).concat(group.registers));
  const portsFor = (direction: Direction) => {
    const ports = new Map<Port, RegisterNode[]>();
    for (const [sequence, registers] of served) {
      const own = locationsThatReach(sequence, direction).flatMap((location): Port[] =>
        location.kind === 'computed' ? [location.device] : registersOf(location),
      );
      for (const port of new Set(own)) ports.set(port, (ports.get(port) ?? []).concat(registers));
    }
    return ports;
  };
  return { read: portsFor('read'), write: portsFor('write') };
}

const portsByWiring = new WeakMap<Wiring['routes'], Ports>();

/**
 * The indirect registers that an access to `node` may reach, depending on where the index or the page stands.
 * There is a list for each port that it touches, and a port's list is always the same object.
 */
export function registersBehind(
  wiring: Wiring,
  node: RegisterNode,
  direction: Direction,
): (readonly RegisterNode[])[] {
  let all = portsByWiring.get(wiring.routes);
  if (!all) portsByWiring.set(wiring.routes, (all = findPorts(wiring)));
  const ports = all[direction];
  if (!ports.size) return [];
  return [node.id < 0 ? node.group.device : node, ...overlapping(wiring, node)]
    .map((port) => ports.get(port))
    .filter((registers) => registers !== undefined);
}
