// Follows a bus from an interface to every memory map that it reaches, by the addressing rules of IEEE 1685.

import type { Task } from '../../util/task';
import type { XmlElement } from '../xml/element';
import { checkNesting, contentOf, NOTHING, type Content, type Part, type ViewPart } from '../xml/layout';
import { Mistake, quoted, refusal, titleOf } from '../xml/problems';
import { modesOf, unitOf, type Reading } from './access';
import type { Hierarchy, Instance, Port } from './hierarchy';
import {
  addressSpaceOf,
  dataWidth,
  initiatorRef,
  memoryMapRef,
  referenced,
  steersBits,
  transparentBridges,
} from './interfaces';
import type { Library } from './library';
import { MemoryMapReader, type Subspace } from './memory-map';

const MAX_HOPS = 50_000;

export const mapKey = ({ path }: Instance, map: XmlElement): string => [...path, map.id].join('\n');

const view = (content: Content, how: Partial<ViewPart> = {}): ViewPart | undefined =>
  content.parts.length ? { kind: 'view', offset: 0n, ...how, content } : undefined;

/** Drops the blocks of a map, but not the ways that lead through it to other instances. */
function throughRoutes(content: Content, element: XmlElement): Content {
  const parts = content.parts.map((part): Part | undefined => {
    if (part.kind === 'view' && part.home) return part;
    if (part.kind !== 'view' && part.kind !== 'group') return undefined;
    return view(throughRoutes(part.content, element), part.kind === 'view' ? part : { offset: part.offset });
  });
  return contentOf(parts, element);
}

/** The names of the interfaces on the channels that `port` is on. */
function channelMembers({ instance: { scope }, bus }: Port): Set<string> {
  const present = (element: XmlElement): boolean => scope.isPresent(element);
  const channels = scope.document.root
    .all('channels', 'channel')
    .filter(present)
    .map((channel) =>
      channel
        .all('busInterfaceRef')
        .filter(present)
        .map((one) => one.textOf('localName') ?? one.text),
    );
  return new Set(channels.filter((names) => names.includes(bus.name)).flat());
}

export class Router {
  /** How often the walk in hand has come to each memory map. */
  readonly reached = new Map<string, { readonly instance: Instance; readonly visits: number }>();
  /** Those that an earlier device already shows. */
  readonly shown = new Set<string>();
  private readonly maps;
  private readonly trail: Port[] = [];
  private hops = 0;

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly library: Library,
    private readonly reading: Reading,
  ) {
    this.maps = new MemoryMapReader(reading);
  }

  /** Each address space is walked by itself, and has the limits to itself. */
  startWalk(): void {
    this.reached.clear();
    this.hops = this.maps.blocksRead = 0;
  }

  /** What an access that comes to `port` can reach. A mistake on the way costs what lies behind it. */
  *through(port: Port, from?: Port): Task<Content> {
    const { element, mode } = port.bus;
    if (++this.hops > MAX_HOPS)
      throw refusal(element, `The design has more than the limit of ${MAX_HOPS} routes. Open a part of it.`);
    yield { label: 'Following buses', done: this.hops, total: 0 };
    checkNesting(this.trail.push(port) / 2, element);
    try {
      // A bus that is bridged back to itself would show everything on it a second time.
      const closesLoop = ({ instance, bus }: Port): boolean =>
        bus === port.bus ||
        (mode === 'mirroredInitiator' && instance === port.instance && channelMembers(port).has(bus.name));
      if (this.trail.slice(0, -1).some(closesLoop)) {
        this.reading.problems.warn(
          element,
          `The bus comes back to ${titleOf(element)} in a loop, which is not followed. Addresses that only the loop gives are left out.`,
        );
        return NOTHING;
      }
      if (mode === 'initiator') return yield* this.initiator(port);
      if (mode === 'target') return yield* this.target(port);
      return yield* mode === 'mirroredInitiator' ? this.channel(port) : this.mirroredTarget(port, from);
    } catch (error) {
      return this.reading.problems.leaveOut(error, element, 'what lies behind ') ?? NOTHING;
    } finally {
      this.trail.pop();
    }
  }

  /** A memory map, or with `unit` a local one, in the group of its instance. */
  *memoryMap(instance: Instance, element: XmlElement, unit?: bigint): Task<Content> {
    const { scope, path } = instance;
    try {
      if (!scope.isPresent(element)) return NOTHING;
      const key = mapKey(instance, element);
      const visits = this.reached.get(key)?.visits ?? 0;
      this.reached.set(key, { instance, visits: visits + 1 });
      const home = visits ? [...path.slice(0, -1), `${path.at(-1)}_alias${visits}`] : path;
      const content = yield* this.maps.read({ element, scope }, (map) => this.subspace(instance, map), unit);
      return contentOf(
        [view(this.shown.has(key) ? throughRoutes(content, element) : content, { home })],
        element,
      );
    } catch (error) {
      return this.reading.problems.leaveOut(error, element) ?? NOTHING;
    }
  }

  /** What the design inside a hierarchical instance says goes before the summary that its component may give. */
  private *net(port: Port): Task<Content> {
    const peers = this.hierarchy
      .peersOf(port)
      .filter(({ bus }) => bus.mode === 'target' || bus.mode === 'mirroredInitiator');
    const parts: (Part | undefined)[] = [];
    for (const boundaries of [false, true]) {
      if (parts.some(Boolean)) break;
      for (const peer of peers) {
        if (this.hierarchy.isBoundary(peer) === boundaries) parts.push(view(yield* this.through(peer)));
      }
    }
    return contentOf(parts, port.bus.element);
  }

  private *initiator(port: Port): Task<Content> {
    const {
      instance: { scope },
      bus,
    } = port;
    const space = addressSpaceOf(bus, scope);
    const base = space && bus.role.child('addressSpaceRef')?.child('baseAddress');
    const offset = space && base?.text ? scope.integer(base) * unitOf({ element: space, scope }) : 0n;
    return contentOf([view(yield* this.net(port), { offset })], bus.element);
  }

  private initiatorOf(instance: Instance, reference: XmlElement): Port {
    const bus = instance.interfaces.get(initiatorRef(reference));
    if (bus?.mode !== 'initiator')
      throw new Mistake(reference, `There is no initiator ${quoted(initiatorRef(reference))}`);
    return { instance, bus };
  }

  private *target({ instance, bus }: Port): Task<Content> {
    const { scope } = instance;
    const parts: (Part | undefined)[] = [];
    const name = memoryMapRef(bus);
    if (name)
      parts.push(view(yield* this.memoryMap(instance, referenced(scope, 'memoryMap', name, bus.role))));
    for (const bridge of transparentBridges(bus)) {
      if (scope.isPresent(bridge)) parts.push(view(yield* this.through(this.initiatorOf(instance, bridge))));
    }
    return contentOf(parts, bus.element);
  }

  /** An opaque bridge shows its address space, or one segment of it, from the subspace map's own base. */
  private *subspace(instance: Instance, map: XmlElement): Task<Subspace> {
    const { scope } = instance;
    const port = this.initiatorOf(instance, map);
    const space = addressSpaceOf(port.bus, scope);
    if (!space) throw new Mistake(map, `The initiator ${quoted(port.bus.name)} has no address space`);
    const unit = unitOf({ element: space, scope });
    const segmentName = map.attribute('segmentRef');
    const segment = space.all('segments', 'segment').find((one) => one.textOf('name') === segmentName);
    if (segmentName && !segment) throw new Mistake(map, `There is no segment ${quoted(segmentName)}`);
    const start = segment ? scope.number(segment, 'addressOffset') * unit : 0n;
    const range = scope.number(segment ?? space, 'range', 1n) * unit;
    const window = { start, end: start + range };
    const content = contentOf([view(yield* this.through(port), { offset: -start, window })], map);
    return { content, range, width: space.textOf('width') ? scope.number(space, 'width') : unit };
  }

  private *channel(port: Port): Task<Content> {
    const { interfaces } = port.instance;
    const parts: (Part | undefined)[] = [];
    for (const name of channelMembers(port)) {
      const bus = interfaces.get(name);
      if (bus?.mode === 'mirroredTarget') parts.push(view(yield* this.through({ ...port, bus }, port)));
    }
    return contentOf(parts, port.bus.element);
  }

  private *mirroredTarget(port: Port, from = port): Task<Content> {
    const {
      instance: { scope },
      bus,
    } = port;
    const bases = bus.role.child('baseAddresses');
    const remaps = [...(bases?.all('remapAddress') ?? []), ...(bases?.all('remapAddresses') ?? [])].map(
      (remap) => {
        const state = remap.attribute('state');
        const states = state === undefined ? modesOf(remap, scope) : [state];
        const active = this.reading.selection.offer('remapState', states, `another address for ${bus.name}`);
        return { address: remap.child('remapAddress') ?? remap, states, active };
      },
    );
    const active = remaps.filter((remap) => remap.active);
    const chosen = active.length ? active : remaps.filter(({ states }) => !states.length);
    if (remaps.length && !chosen.length) return NOTHING;
    const parts: (Part | undefined)[] = [];
    for (const remap of chosen.length ? chosen : [undefined]) {
      const behind = yield* this.net(port);
      if (!behind.parts.length) return NOTHING;
      const unit = unitOf({ element: bus.element, scope }, 8n, 'bitsInLau');
      const end = bases?.textOf('range') ? scope.number(bases, 'range') * unit : 0n;
      const offset = remap ? scope.integer(remap.address) * unit : 0n;
      parts.push(view(behind, { offset, window: end ? { start: 0n, end } : undefined }));
    }
    const placed = contentOf(parts, bus.element);
    return contentOf([view(placed, { lane: yield* this.laneOf(port, from) })], bus.element);
  }

  /** Without bit steering, a narrow target sits in the lowest bits of each word of the wider bus. */
  private *laneOf({ instance: { scope }, bus }: Port, from: Port): Task<ViewPart['lane']> {
    const width = yield* dataWidth(bus, scope, this.library);
    const row = yield* dataWidth(from.bus, scope, this.library);
    return width && row && width < row && !steersBits(bus, scope) ? { width, row, shift: 0n } : undefined;
  }
}
