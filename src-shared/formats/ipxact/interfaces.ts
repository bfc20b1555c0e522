// A component's bus interfaces, under the names that every version of the standard gives their parts.

import type { Task } from '../../util/task';
import type { XmlElement } from '../xml/element';
import { Mistake, quoted } from '../xml/problems';
import { isTrue } from '../xml/vocabulary';
import type { Library } from './library';
import type { Scope } from './scope';

const MODES = {
  initiator: 'master',
  target: 'slave',
  mirroredInitiator: 'mirroredMaster',
  mirroredTarget: 'mirroredSlave',
} as const;

export interface BusInterface {
  readonly name: string;
  readonly element: XmlElement;
  readonly mode: keyof typeof MODES;
  /** The element that is named after the mode. */
  readonly role: XmlElement;
}

/** Those that can carry addresses, by name. */
export function interfacesOf(
  component: Scope,
  isPresent: (element: XmlElement) => boolean,
): Map<string, BusInterface> {
  const found = new Map<string, BusInterface>();
  for (const element of component.document.root.all('busInterfaces', 'busInterface').filter(isPresent)) {
    const name = element.textOf('name') ?? '';
    for (const mode of ['initiator', 'target', 'mirroredInitiator', 'mirroredTarget'] as const) {
      const role = element.child(mode) ?? element.child(MODES[mode]);
      if (role) found.set(name, { name, element, mode, role });
    }
  }
  return found;
}

export const initiatorRef = (element: XmlElement): string =>
  element.attribute('initiatorRef') ?? element.attribute('masterRef') ?? '';

export const memoryMapRef = ({ role }: BusInterface): string | undefined =>
  role.child('memoryMapRef')?.attribute('memoryMapRef');

/** An opaque bridge is described by a subspace map instead. */
export const transparentBridges = ({ role }: BusInterface): XmlElement[] => [
  ...role.all('transparentBridge'),
  ...role.all('bridge').filter((bridge) => !isTrue(bridge.attribute('opaque'))),
];

/** The element of one kind that a reference names. */
export function referenced(scope: Scope, kind: string, name: string, reference: XmlElement): XmlElement {
  const [found] = scope.document.named(kind, name);
  if (!found) throw new Mistake(reference, `There is no ${kind} ${quoted(name)}`);
  return found;
}

export function addressSpaceOf({ role }: BusInterface, scope: Scope): XmlElement | undefined {
  const reference = role.child('addressSpaceRef');
  if (!reference || !scope.isPresent(reference)) return undefined;
  return referenced(scope, 'addressSpace', reference.attribute('addressSpaceRef') ?? '', reference);
}

/** Whether the bus moves a narrow target's data to the lanes that its address selects. */
export function steersBits({ element }: BusInterface, scope: Scope): boolean {
  const steering = element.child('bitSteering');
  if (!steering?.text || steering.text === 'off') return false;
  if (steering.text === 'on') return true;
  const { value } = scope.value(steering);
  return value === 'on' || value === 1n;
}

function spanOf(holder: XmlElement | undefined, scope: Scope): [bigint, bigint] | undefined {
  const [left] = holder?.descendants('left') ?? [];
  const [right] = holder?.descendants('right') ?? [];
  if (!left || !right) return undefined;
  const [a, b] = [scope.integer(left), scope.integer(right)];
  return a < b ? [a, b] : [b, a];
}

/** The width of the widest data signal that the interface maps. Undefined unless its abstraction is in the library. */
export function* dataWidth(
  { element }: BusInterface,
  scope: Scope,
  library: Library,
): Task<bigint | undefined> {
  const type = element.child('abstractionTypes')?.child('abstractionType') ?? element;
  const reference = type.child('abstractionRef') ?? type.child('abstractionType');
  const abstraction = reference && (yield* library.find(reference));
  const signals = (abstraction?.root.all('ports', 'port') ?? [])
    .filter((port) => isTrue(port.child('wire')?.child('qualifier')?.textOf('isData')))
    .map((port) => port.textOf('logicalName'));
  let widest: bigint | undefined;
  for (const map of type.all('portMaps', 'portMap')) {
    const [logical, physical] = [map.child('logicalPort'), map.child('physicalPort')];
    if (!signals.includes(logical?.textOf('name')) || !scope.isPresent(map)) continue;
    const wire = scope.document.named('port', physical?.textOf('name') ?? '')[0]?.child('wire');
    const mapped = spanOf(logical, scope);
    const span =
      mapped ?? spanOf(physical, scope) ?? spanOf(wire?.child('vectors') ?? wire?.child('vector'), scope);
    const width = span && span[1] + 1n - (mapped ? 0n : span[0]);
    if (width && width > (widest ?? 0n)) widest = width;
  }
  return widest;
}
