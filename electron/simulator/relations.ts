// The locks, shadows, aliases and interrupts that the bench file declares.

import type { Relation } from '../../src-shared/bench/relations';
import { spread } from '../../src-shared/model/assignment';
import { shapeOf, type Target } from '../../src-shared/model/catalog';
import { EVERY_LANE } from './cell';
import type { Chips } from './chips';

type Of<T extends Relation['relation']> = Extract<Relation, { relation: T }>;

function on(chips: Chips, moment: 'afterWrite' | 'afterChange', target: Target, act: () => unknown): void {
  for (const cell of chips.cellsOf(target)) cell.logic[moment].push(act);
}

function installLock(chips: Chips, { key, unlocked, protects }: Of<'lock'>): void {
  const keyBits = spread(key, EVERY_LANE);
  for (const { node, bits } of protects.flatMap((target) => spread(target, EVERY_LANE))) {
    // A key that locked itself could never be turned back.
    const mask = bits.mask & ~(keyBits.find((part) => part.node === node)?.bits.mask ?? 0n);
    chips.cell(node).logic.locks.push(() => (chips.get(key) === unlocked ? 0n : mask));
  }
}

function follow(chips: Chips, source: Target, copy: Target): void {
  if (chips.get(copy) !== chips.get(source)) chips.set(copy, chips.get(source));
}

function installAlias(chips: Chips, { source, copy }: Of<'alias'>): void {
  let following = false;
  const join = (from: Target, to: Target) => () => {
    if (following) return;
    following = true;
    follow(chips, from, to);
    following = false;
  };
  on(chips, 'afterChange', source, join(source, copy));
  on(chips, 'afterChange', copy, join(copy, source));
  chips.afterReset.push(join(source, copy));
}

/** Several flags may feed one pending bit. */
function installInterrupt(
  chips: Chips,
  { flag, force, pending }: Of<'interrupt'>,
  all: readonly Relation[],
): void {
  if (force)
    on(chips, 'afterWrite', force, () => chips.set(flag, chips.get(flag) | chips.get(force, 'written')));
  const feeding = all.flatMap((other) =>
    other.relation === 'interrupt' && other.pending.path === pending.path ? [other] : [],
  );
  const refresh = () => {
    const raised = feeding.reduce((bits, each) => bits | (chips.get(each.flag) & chips.get(each.enable)), 0n);
    chips.set(pending, shapeOf(pending).width === 1 && raised ? 1n : raised);
  };
  for (const cell of chips.cellsOf(pending)) cell.logic.refresh.push(refresh);
}

export function installRelations(chips: Chips, relations: readonly Relation[]): void {
  for (const relation of relations) {
    if (relation.relation === 'lock') installLock(chips, relation);
    else if (relation.relation === 'alias') installAlias(chips, relation);
    else if (relation.relation === 'interrupt') installInterrupt(chips, relation, relations);
    else {
      const { source, copy, update } = relation;
      on(
        chips,
        'afterWrite',
        update ?? source,
        () => (!update || chips.get(update, 'written')) && follow(chips, source, copy),
      );
    }
  }
}
