// What one run may look at, and the part that each register plays in the bench.

import type { CheckName } from '../../../src-shared/api/checks';
import type { Bench, Sequence } from '../../../src-shared/bench/bench';
import { bindRelation, membersOf, type Relation } from '../../../src-shared/bench/relations';
import { routeOf } from '../../../src-shared/bench/route';
import { stepsOf } from '../../../src-shared/bench/sequences';
import {
  isVisible,
  registersOf,
  type GroupNode,
  type MemoryNode,
  type RegisterNode,
} from '../../../src-shared/model/catalog';
import { flatten, locationsOf, settingsOf, type Location, type Step } from '../../../src-shared/script/steps';
import { select, type Selection } from './selection';

export interface Request {
  readonly checks: readonly CheckName[];
  readonly only: readonly string[];
  readonly skip: readonly string[];
}

interface Exclusion extends Selection {
  readonly from?: readonly CheckName[];
  readonly reason: string;
}

const registersAt = (location: Location): RegisterNode[] =>
  location.kind === 'computed' ? [] : registersOf(location);

export function sequenceOf(bench: Bench, group: GroupNode): Sequence | undefined {
  const route = routeOf(bench, group);
  return route.kind === 'indirect' ? route.sequence : undefined;
}

/** The steps that an access to the group runs, with those of the sequences that they use in turn. */
function stepsBehind(bench: Bench, group: GroupNode): Step[] {
  const sequence = sequenceOf(bench, group);
  const steps = sequence ? stepsOf(sequence) : [];
  const groups = new Set(
    steps
      .flatMap(locationsOf)
      .flatMap(registersAt)
      .map((node) => node.group),
  );
  return [...steps, ...[...groups].flatMap((inner) => stepsBehind(bench, inner))];
}

/** The page registers that an access to the group may turn. */
export const pagesOf = (bench: Bench, group: GroupNode): RegisterNode[] => [
  ...new Set(
    stepsBehind(bench, group).flatMap((step) => (step.op === 'select' ? registersAt(step.location) : [])),
  ),
];

export const writtenBy = (steps: readonly Step[]): RegisterNode[] =>
  steps.flatMap(settingsOf).flatMap(({ location }) => registersAt(location));

/** Whether a hook changes something whenever the register is read. */
export const writesToRead = ({ hooks }: Bench, node: RegisterNode): boolean =>
  (hooks.get(node) ?? [])
    .flatMap(({ steps }) => flatten([...(steps.beforeRead ?? []), ...(steps.afterRead ?? [])]))
    .some((step) => step.op === 'pin' || settingsOf(step).length > 0);

const bindRelations = ({ catalog, settings }: Bench): Relation[] =>
  settings.relations.map((entry) => bindRelation(catalog, entry));

export class Scope {
  readonly registers: readonly RegisterNode[];
  readonly memories: readonly MemoryNode[];
  readonly relations: readonly Relation[];
  /** Registers that steps write, or take their data and status from, with who does so. */
  readonly machinery = new Map<RegisterNode, string>();
  readonly hooked = new Set<RegisterNode>();
  readonly related = new Set<RegisterNode>();
  private readonly only: readonly Selection[];
  private readonly exclusions: readonly Exclusion[];

  constructor(
    readonly bench: Bench,
    { only, skip }: Request,
    readonly debug: boolean,
    readonly hasDoor: (node: RegisterNode) => boolean,
  ) {
    const { catalog, settings } = bench;
    this.only = only.map((pattern) => select(catalog, pattern, 'only'));
    this.exclusions = [
      ...settings.checks.exclude.map(({ path, from, reason }) => ({
        ...select(catalog, path, 'checks.exclude in the bench file'),
        from,
        reason: `excluded in the bench file${reason ? `: ${reason}` : ''}`,
      })),
      ...skip.map((pattern) => ({ ...select(catalog, pattern, 'skip'), reason: 'skipped on request' })),
    ];
    this.registers = catalog.registers.filter(
      (node) => isVisible(node.register, debug) && this.chosenBits(node),
    );
    this.memories = catalog.memories.filter(
      (node) => !only.length || this.only.some(({ memories }) => memories.has(node)),
    );
    this.relations = bindRelations(bench);
    this.findMachinery();
    for (const relation of this.relations) {
      for (const node of membersOf(relation).flatMap(registersOf)) this.related.add(node);
      const guarded = relation.relation === 'lock' ? relation.protects.flatMap(registersOf) : [];
      // A hook that unlocks it makes it an ordinary register.
      for (const node of guarded)
        if (!bench.hooks.get(node)?.some(({ steps }) => steps.beforeWrite)) this.related.add(node);
    }
  }

  private findMachinery(): void {
    const { bench, machinery } = this;
    for (const hook of new Set([...bench.hooks.values()].flat())) {
      for (const node of writtenBy(flatten(Object.values(hook.steps).flat()))) this.hooked.add(node);
    }
    for (const sequence of new Set(bench.catalog.groups.map((group) => sequenceOf(bench, group)))) {
      const used = sequence ? stepsOf(sequence).flatMap(locationsOf).flatMap(registersAt) : [];
      for (const node of used) machinery.set(node, `sequence "${sequence?.name}"`);
    }
  }

  /** Whether it changes, by design, when another register is written. */
  follows(node: RegisterNode): boolean {
    return this.related.has(node) || this.hooked.has(node);
  }

  chosenBits(node: RegisterNode): bigint {
    return this.only.length ? this.only.reduce((mask, { bits }) => mask | (bits.get(node) ?? 0n), 0n) : -1n;
  }

  /** Why `check` must leave alone whatever `hits` finds in an exclusion, if it must. */
  excluded(check: CheckName, hits: (selection: Selection) => unknown): string | undefined {
    return this.exclusions.find((each) => (!each.from || each.from.includes(check)) && hits(each))?.reason;
  }

  /** Whether --only names an address outside the map. */
  names(path: string): boolean {
    return this.only.some(({ matches }) => matches(path));
  }
}
