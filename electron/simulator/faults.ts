// Makes a chip differ from its map.

import { spread } from '../../src-shared/model/assignment';
import { registersOf, shapeOf, type RegisterNode, type Target } from '../../src-shared/model/catalog';
import { resolveAmong } from '../../src-shared/model/paths';
import { POLICIES, type PolicyName } from '../../src-shared/model/policy';
import { checkWritable } from '../../src-shared/model/values';
import { InputError } from '../../src-shared/util/errors';
import { pathMatcher } from '../../src-shared/util/glob';
import { behaviourOf, fieldsOf, merge } from './behaviour';
import type { Cell, Flaw } from './cell';
import type { Chips } from './chips';
import type { Fault } from './settings';

type BitFault = Extract<Fault, { fault: 'stuck' | 'bridged' }>;

function bitMask(fault: BitFault, width: number): bigint {
  const bits = fault.fault === 'stuck' ? [fault.bit] : fault.bits;
  if (bits.some((bit) => bit >= width)) throw new InputError(`${fault.at} has only bits 0 to ${width - 1}.`);
  return bits.reduce((mask, bit) => mask | (1n << BigInt(bit)), 0n);
}

function flawIn(fault: BitFault, mask: bigint): Flaw {
  if (fault.fault === 'stuck') return (value) => merge(value, fault.level ? mask : 0n, mask);
  const high = (bits: bigint) => (fault.wired === 'or' ? bits !== 0n : bits === mask);
  return (value) => merge(value, high(value & mask) ? mask : 0n, mask);
}

function damageMemory(
  chips: Chips,
  fault: BitFault | Extract<Fault, { fault: 'dead' | 'address-line' }>,
): void {
  const ram = chips.ram(resolveAmong(chips.bench.catalog.memories, fault.at, 'memory'));
  const { words, width } = ram.memory;
  if ((fault.fault === 'address-line' ? 2 ** fault.bit : (fault.word ?? 0)) >= words)
    throw new InputError(`${fault.at} has only ${words} words.`);
  if (fault.fault === 'address-line') ram.deadLines.push(fault.bit);
  else
    ram.flaws.push({
      word: fault.word,
      flaw: fault.fault === 'dead' ? () => 0n : flawIn(fault, bitMask(fault, width)),
    });
}

function damageBits(chips: Chips, fault: BitFault): void {
  const target = chips.names.target(fault.at);
  const hit = spread(target, bitMask(fault, shapeOf(target).width)).filter(({ bits }) => bits.value);
  if (hit.length > 1) throw new InputError('Bridged bits must lie in one register.');
  for (const { node, bits } of hit) chips.cell(node).logic.flaws.push(flawIn(fault, bits.value));
}

function changePolicy(chips: Chips, target: Target, access: PolicyName): void {
  const named = target.kind === 'field' && target.slices.map(({ field }) => field);
  for (const node of registersOf(target)) {
    const fields = fieldsOf(node.register).map((field) =>
      !named || named.includes(field) ? { ...field, policy: POLICIES[access] } : field,
    );
    const views = chips
      .views(node)
      .map((view) => (view === node ? { ...node.register, fields } : view.register));
    const cell = chips.cell(node);
    cell.behaviour = { ...behaviourOf(views), reset: cell.behaviour.reset };
  }
}

function slowDown(chips: Chips, cell: Cell, delay: number): void {
  const pending: { due: number; write: () => void }[] = [];
  let landing = false;
  cell.logic.intercept = (write) => pending.push({ due: chips.now + delay, write });
  cell.logic.refresh.push(() => {
    // A write looks at the cell too, which must not let a later one overtake it.
    if (landing) return;
    landing = true;
    while (pending[0] && pending[0].due <= chips.now) pending.shift()?.write();
    landing = false;
  });
  chips.afterReset.push(() => (pending.length = 0));
}

function oneRegister(chips: Chips, path: string): RegisterNode {
  const target = chips.names.target(path);
  if (target.kind === 'field')
    throw new InputError(`${target.path} is a field. An alias needs a register or a raw address.`);
  return target;
}

export function installFault(chips: Chips, fault: Fault): void {
  const target = () => chips.names.target(fault.at);
  switch (fault.fault) {
    case 'stuck':
    case 'bridged': {
      const matches = pathMatcher(fault.at);
      const inMemory =
        fault.word !== undefined || chips.bench.catalog.memories.some(({ path }) => matches(path));
      return inMemory ? damageMemory(chips, fault) : damageBits(chips, fault);
    }
    case 'dead':
    case 'address-line':
      return damageMemory(chips, fault);
    case 'reset':
      for (const { node, bits } of spread(
        target(),
        checkWritable({ width: shapeOf(target()).width }, fault.value),
      )) {
        const cell = chips.cell(node);
        cell.behaviour = { ...cell.behaviour, reset: merge(cell.behaviour.reset, bits.value, bits.mask) };
      }
      return;
    case 'policy':
      return changePolicy(chips, target(), fault.access);
    case 'alias':
      chips.misrouted.set(chips.cell(oneRegister(chips, fault.at)), chips.cell(oneRegister(chips, fault.to)));
      return;
    case 'relation':
      chips.unrelated.add(target().path);
      return;
    case 'slow':
      for (const cell of chips.cellsOf(target())) slowDown(chips, cell, fault.delay);
  }
}
