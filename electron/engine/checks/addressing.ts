// The checks that an address reaches its own register and no other: alias and indirect.

import { cellKey } from '../../../src-shared/bench/route';
import type { RegisterNode } from '../../../src-shared/model/catalog';
import { masksOf } from '../../../src-shared/model/masks';
import { hex } from '../../../src-shared/util/bits';
import { bitMask, bitsIn, flipped } from './patterns';
import type { Move, Probe } from './probe';
import { driving } from './registers';
import { sequenceOf, type Scope } from './scope';
import { plainSubject, type Subject } from './subject';
import { tryOut, type Trial } from './trial';
import type { Check, Planned } from './unit';

/** Up to this many registers, each is tried against all. In a larger space, against those one address line away. */
const ALL_PAIRS_UP_TO = 64;

/** The registers of one address space that can be watched for a change. */
export class Neighbourhood {
  private readonly byKey = new Map<string, Subject>();
  private lines = 0;

  constructor(private readonly scope: Scope) {}

  add(subject: Subject): void {
    const { group, register } = subject.node;
    if (!subject.compare) return;
    this.byKey.set(cellKey(this.scope.bench, group, register.address), subject);
    this.lines = Math.max(this.lines, register.address.toString(2).length);
  }

  around(node: RegisterNode): Subject[] {
    const { group, register } = node;
    if (this.byKey.size <= ALL_PAIRS_UP_TO)
      return [...this.byKey.values()].filter((other) => other.node !== node);
    const keyAt = (line: number) => cellKey(this.scope.bench, group, register.address ^ bitMask(line));
    return Array.from({ length: this.lines }, (_, line) => this.byKey.get(keyAt(line)) ?? []).flat();
  }
}

function lineText(a: RegisterNode, b: RegisterNode): string {
  const lines = bitsIn(a.register.address ^ b.register.address);
  return lines.length === 1 ? `. Their addresses differ only in bit ${lines[0]}` : '';
}

/**
 * Reports each neighbour that changes with `change` and changes back with `undo`. One that merely moves by
 * itself does not do both.
 */
export async function watchNeighbours(
  probe: Probe,
  node: RegisterNode,
  neighbours: readonly Subject[],
  change: () => Promise<Move>,
  undo: () => Promise<unknown>,
): Promise<void> {
  const nodes = neighbours.map((other) => other.node);
  const before = await probe.readAll(nodes);
  const write = await change();
  const during = await probe.readAll(nodes);
  const moved = neighbours.flatMap((other, index) => {
    const [was, now] = [before[index], during[index]];
    return was && now && (was.value ^ now.value) & steadyBits(other) ? [[other, was, now] as const] : [];
  });
  await undo();
  for (const [other, was, now] of moved) {
    const mask = (was.value ^ now.value) & steadyBits(other);
    const { path, register } = other.node;
    if (((await probe.read(other.node)).value ^ was.value) & mask) continue;
    const values = `wrote ${hex(write.value, node.register.width)}, and it went from ${hex(was.value, register.width)} to ${hex(now.value, register.width)}`;
    const text = `a write also changes ${path} (${values})${lineText(node, other.node)}`;
    probe.report(node.path, {
      kind: 'alias',
      text,
      mask,
      expected: was.value,
      actual: now.value,
      moves: [was, write, now],
    });
  }
}

/** An alias shows the other register's fields, which may lie where this one has none. */
const steadyBits = ({ node, compare }: Subject): bigint => compare | masksOf(node.register).undefinedBits;

async function isolate(probe: Probe, trial: Trial, neighbours: readonly Subject[]): Promise<void> {
  const { resting, subject } = trial;
  const { node } = subject;
  // It is read back only after the others, so that a data register which merely echoes it does not pass.
  const undo = async () => {
    await trial.compare('read');
    await trial.write(resting);
  };
  await watchNeighbours(
    probe,
    node,
    neighbours,
    () => trial.write(flipped(node.register, resting, subject.drive)),
    undo,
  );
  await trial.compare('read');
}

/** By device or by sequence. */
export function neighbourhoods(
  scope: Scope,
  subjects: readonly Subject[],
): (node: RegisterNode) => Neighbourhood {
  const spaces = new Map<object, Neighbourhood>();
  const spaceOf = ({ group }: RegisterNode) => {
    const key = sequenceOf(scope.bench, group) ?? group.device;
    const space = spaces.get(key) ?? new Neighbourhood(scope);
    spaces.set(key, space);
    return space;
  };
  for (const subject of subjects) if (!scope.follows(subject.node)) spaceOf(subject.node).add(subject);
  return spaceOf;
}

function* planIsolation(scope: Scope, check: 'alias' | 'indirect'): Generator<Planned> {
  const nodes = scope.registers.filter(
    ({ group }) =>
      (check === 'indirect') === (group.indirect || sequenceOf(scope.bench, group) !== undefined),
  );
  const subjects = nodes.map((node) => plainSubject(scope, check, node));
  const spaceOf = neighbourhoods(scope, subjects);
  for (const subject of subjects) {
    const neighbours = subject.drive ? spaceOf(subject.node).around(subject.node) : [];
    yield* driving(scope, subject, 2 * neighbours.length + 6, (probe) =>
      tryOut(probe, subject, (trial) => isolate(probe, trial, neighbours)),
    );
  }
}

export const aliasCheck: Check = {
  whenIdle: 'there is no direct register',
  plan: (scope) => planIsolation(scope, 'alias'),
};

export const indirectCheck: Check = {
  whenIdle: 'there is no indirect register',
  plan: (scope) => planIsolation(scope, 'indirect'),
};
