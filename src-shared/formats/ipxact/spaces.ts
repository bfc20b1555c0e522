// Decides which address spaces a component or a design has. Each becomes a device.

import type { Group } from '../../model/map';
import type { Task } from '../../util/task';
import type { XmlElement } from '../xml/element';
import { expand, holdsAnything } from '../xml/expand';
import { originalOf } from '../xml/extension';
import { ContentBuilder, contentOf, type Content, type Part } from '../xml/layout';
import { addTo } from '../xml/lists';
import { titleOf } from '../xml/problems';
import { nameOf, unitOf, type Reading } from './access';
import type { Hierarchy, Instance, Port } from './hierarchy';
import { initiatorRef, memoryMapRef, transparentBridges } from './interfaces';
import { mapKey, type Router } from './routing';

export interface Space {
  /** Tells it from the other spaces of the same file. */
  readonly label: string;
  readonly groups: readonly Group[];
  /** The memory map that it is, when it is just one. */
  readonly map?: XmlElement;
  /** The bus interface through which it is seen. */
  readonly bus?: XmlElement;
}

interface Entry extends Omit<Space, 'groups'> {
  readonly instance: Instance;
  readonly walk: () => Task<Content>;
}

const labelOf = ({ path }: Instance, name: string): string => (path.length ? path.join('_') : name);
const mapsOf = ({ scope }: Instance): XmlElement[] => scope.document.root.all('memoryMaps', 'memoryMap');

/** The maps that are reached through an address register and a data register, and by no bus. */
function indirectMaps(instance: Instance): XmlElement[] {
  const names = instance.scope.document.root
    .all('indirectInterfaces', 'indirectInterface')
    .map((one) => one.textOf('memoryMapRef'));
  const direct = [...instance.interfaces.values()].map(memoryMapRef);
  const isIndirect = (map: XmlElement): boolean =>
    originalOf(map)?.indirect === 'true' ||
    (names.includes(map.textOf('name')) && !direct.includes(map.textOf('name')));
  return mapsOf(instance).filter(isIndirect);
}

function hasGroupAt(groups: readonly Group[], [name, ...deeper]: readonly string[]): boolean {
  return (
    name === undefined || groups.some((group) => group.name === name && hasGroupAt(group.groups, deeper))
  );
}

export class SpaceFinder {
  /** The limits hold for all spaces together. */
  private readonly total = new ContentBuilder();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly router: Router,
    private readonly reading: Reading,
  ) {}

  /** A memory map is shown once, in the first space that reaches it: a processor's, or else the fullest. */
  *find(): Task<Space[]> {
    const { instances } = this.hierarchy;
    const spaces: Space[] = [];
    for (const entries of [
      instances.flatMap((one) => this.initiators(one)),
      instances.flatMap((one) => this.openEnds(one)),
    ]) {
      for (const entry of yield* this.ranked(entries)) spaces.push(...(yield* this.claim(entry)));
    }
    for (const instance of instances) {
      const indirect = indirectMaps(instance).map(({ id }) => id);
      const isSummary = [...instance.interfaces.values()].some(
        (bus) => this.hierarchy.isBoundary({ instance, bus }) && memoryMapRef(bus),
      );
      for (const map of isSummary ? [] : mapsOf(instance)) {
        if (indirect.includes(map.id) || this.router.shown.has(mapKey(instance, map))) continue;
        const bus = [...instance.interfaces.values()].find((one) => memoryMapRef(one) === map.textOf('name'));
        const walk = () => this.router.memoryMap(instance, map);
        const found = yield* this.claim({
          instance,
          label: labelOf(instance, nameOf(map)),
          map,
          bus: bus?.element,
          walk,
        });
        spaces.push(...found);
        if (found.length && instance.path.length && !(bus && this.hierarchy.isExposed({ instance, bus })))
          this.warnUnreached(instance, map);
      }
    }
    // The first space takes the file's name, which showing a local memory map must not take from a component's own.
    const isLone = instances.every(({ path }) => !path.length);
    return isLone ? spaces.sort((a, b) => Number(!a.map) - Number(!b.map)) : spaces;
  }

  private warnUnreached({ path }: Instance, map: XmlElement): void {
    const message = `No bus reaches ${titleOf(map)} of ${path.join('.')}, so it is a device of its own, with offsets for addresses. Check the design's interconnections.`;
    this.reading.problems.warn(map, message);
  }

  /** The initiators that start accesses, rather than pass them on. Those of one address space are one entry. */
  private initiators(instance: Instance): Entry[] {
    const { root } = instance.scope.document;
    const buses = [...instance.interfaces.values()];
    const bridged = [
      ...buses.flatMap(transparentBridges),
      ...(root.child('memoryMaps')?.descendants('subspaceMap') ?? []),
    ].map(initiatorRef);
    const bySpace = new Map<string, Port[]>();
    for (const bus of buses) {
      if (
        bus.mode !== 'initiator' ||
        bridged.includes(bus.name) ||
        this.hierarchy.isBoundary({ instance, bus })
      )
        continue;
      addTo(bySpace, bus.role.child('addressSpaceRef')?.attribute('addressSpaceRef') ?? `\n${bus.name}`, {
        instance,
        bus,
      });
    }
    for (const space of root.all('addressSpaces', 'addressSpace')) {
      if (space.child('localMemoryMap') && !bySpace.has(nameOf(space))) bySpace.set(nameOf(space), []);
    }
    return [...bySpace].map(([name, ports]) => ({
      instance,
      label: labelOf(instance, name.trim()),
      bus: ports[0]?.bus.element,
      walk: () => this.addressSpace(instance, name, ports),
    }));
  }

  /** A local memory map is the initiator's own, and no bus reaches it. It is shown on request. */
  private *addressSpace(instance: Instance, name: string, ports: readonly Port[]): Task<Content> {
    const { scope } = instance;
    const parts: Part[] = [];
    for (const port of ports) parts.push(...(yield* this.router.through(port)).parts);
    const [space] = scope.document.named('addressSpace', name);
    const local = space?.child('localMemoryMap');
    if (
      space &&
      local &&
      this.reading.selection.offer(
        'alternate',
        [nameOf(local)],
        `the local memory map of ${labelOf(instance, name)}`,
      )
    ) {
      const unit = this.reading.problems.attempt(local, () => unitOf({ element: space, scope }));
      if (unit) parts.push(...(yield* this.router.memoryMap(instance, local, unit)).parts);
    }
    return contentOf(parts, scope.document.root);
  }

  /** Where a bus could enter a design that has no initiator for it, as in a subsystem. */
  private openEnds(instance: Instance): Entry[] {
    const { path, scope } = instance;
    const isBridge = Boolean(scope.document.root.child('memoryMaps')?.descendants('subspaceMap').length);
    return [...instance.interfaces.values()].flatMap((bus) => {
      const port = { instance, bus };
      const leadsOn =
        bus.mode === 'mirroredInitiator' ||
        (bus.mode === 'target' && (isBridge || transparentBridges(bus).length > 0));
      if (!path.length || !leadsOn || this.hierarchy.isBoundary(port)) return [];
      if (this.hierarchy.peersOf(port).some((peer) => !this.hierarchy.isBoundary(peer))) return [];
      return [
        {
          instance,
          label: labelOf(instance, bus.name),
          bus: bus.element,
          walk: () => this.router.through(port),
        },
      ];
    });
  }

  private *ranked(entries: Entry[]): Task<Entry[]> {
    const scores = new Map<Entry, number>();
    for (const entry of entries.length > 1 ? entries : []) {
      this.router.startWalk();
      const { registers } = (yield* entry.walk()).size;
      const isProcessor = registers > 0 && entry.instance.scope.document.root.child('cpus');
      scores.set(entry, registers + (isProcessor ? 2 ** 32 : 0));
    }
    return entries.sort((a, b) => (scores.get(b) ?? 0) - (scores.get(a) ?? 0));
  }

  private *claim({ walk, instance, ...space }: Entry): Task<Space[]> {
    const { router } = this;
    router.startWalk();
    const parts = [...(yield* walk()).parts];
    const fresh = [...router.reached].filter(([key]) => !router.shown.has(key));
    for (const owner of new Set(fresh.map(([, visit]) => visit.instance)))
      parts.push(...(yield* this.indirect(owner, space.map)));
    const { root } = instance.scope.document;
    const content = contentOf(parts, root);
    this.total.add({ kind: 'view', offset: 0n, content }, root);
    const groups = yield* expand(content, this.reading.problems);
    // What a bus's range cut off whole is still free for another initiator to show.
    for (const [key, visit] of router.reached)
      if (hasGroupAt(groups, visit.instance.path)) router.shown.add(key);
    return groups.some(holdsAnything) ? [{ ...space, groups }] : [];
  }

  /** Regbench's own files say which device an indirect map belongs to. In others it joins the first. */
  private *indirect(instance: Instance, host?: XmlElement): Task<Part[]> {
    const parts: Part[] = [];
    for (const map of indirectMaps(instance)) {
      if (this.router.shown.has(mapKey(instance, map))) continue;
      if (host && originalOf(map)?.device !== originalOf(host)?.device) continue;
      const [whole] = (yield* this.router.memoryMap(instance, map)).parts;
      if (whole?.kind !== 'view') continue;
      const blocks = whole.content.parts.map((part) => ({ ...part, indirect: true }));
      parts.push({ ...whole, content: contentOf(blocks, map) });
    }
    return parts;
  }
}
