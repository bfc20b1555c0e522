// Regions of a memory, after uvm_mem_mam. It is bookkeeping only, and touches no memory.

import { createHash } from 'node:crypto';
import type { Extent, Region, RegionPolicy, Regions } from '../../../src-shared/api/memory';
import { InputError, listSome } from '../../../src-shared/util/errors';

export interface Allocation extends Regions {
  /** Space that was once reserved. */
  readonly released: readonly Extent[];
  /** How many requests were made with this seed, so that the same calls give the same regions. */
  readonly draws: number;
}

const MOST_REGIONS = 10_000;

export const emptyAllocation = (words: number): Allocation => ({
  policy: { first: 0, last: words - 1, mode: 'greedy', locality: 'broad', seed: 0 },
  regions: [],
  released: [],
  draws: 0,
});

const endOf = ({ offset, words }: Extent): number => offset + words;
const between = (from: number, to: number): Extent[] =>
  to > from ? [{ offset: from, words: to - from }] : [];
const byOffset = (a: Extent, b: Extent): number => a.offset - b.offset;
const describe = (region: Region): string =>
  `"${region.name}" (words ${region.offset} to ${endOf(region) - 1})`;

/** The parts of the managed range that are in none of `taken`. */
function gaps({ first, last }: RegionPolicy, taken: readonly Extent[]): Extent[] {
  let next = first;
  const found = [...taken].sort(byOffset).flatMap((extent) => {
    const gap = between(next, Math.min(extent.offset, last + 1));
    next = Math.max(next, endOf(extent));
    return gap;
  });
  return [...found, ...between(next, last + 1)];
}

export function reserve(state: Allocation, extent: Extent, given?: string): [Allocation, Region] {
  const { policy, regions } = state;
  const region = { name: given ?? `region@${extent.offset}`, ...extent };
  if (region.offset < policy.first || endOf(region) > policy.last + 1) {
    throw new InputError(`${describe(region)} lies outside words ${policy.first} to ${policy.last}.`);
  }
  const other = regions.find(
    (each) => each.name === region.name || (each.offset < endOf(region) && region.offset < endOf(each)),
  );
  if (other) throw new InputError(`${describe(region)} clashes with ${describe(other)}. Release that first.`);
  if (regions.length >= MOST_REGIONS) throw new InputError(`A memory has at most ${MOST_REGIONS} regions.`);
  return [{ ...state, regions: [...regions, region].sort(byOffset) }, region];
}

/** `count` offsets, `align` apart, at which the region would fit. */
interface Slots {
  readonly first: number;
  readonly count: number;
}

function slotsIn(spaces: readonly Extent[], words: number, align: number): Slots[] {
  return spaces.flatMap((space) => {
    const first = Math.ceil(space.offset / align) * align;
    const count = Math.floor((endOf(space) - words - first) / align) + 1;
    return count > 0 ? [{ first, count }] : [];
  });
}

/** The slots that are closest to a region. */
function nearest(all: readonly Slots[], regions: readonly Region[], words: number, align: number): Slots[] {
  const ends = all.flatMap(({ first, count }) => [...new Set([first, first + (count - 1) * align])]);
  const distances = ends.map((at) =>
    Math.min(...regions.map((region) => Math.max(region.offset - at - words, at - endOf(region)))),
  );
  const least = Math.min(...distances);
  return ends.filter((_, i) => distances[i] === least).map((first) => ({ first, count: 1 }));
}

export function request(
  state: Allocation,
  words: number,
  align: number,
  name?: string,
): [Allocation, Region] {
  const { policy, regions, released, draws } = state;
  const free = gaps(policy, regions);
  const fresh = gaps(policy, [...regions, ...released]);
  const preferred = policy.mode === 'greedy' ? fresh : gaps(policy, [...regions, ...fresh]);
  let slots = [preferred, free].map((spaces) => slotsIn(spaces, words, align)).find((found) => found.length);
  if (!slots) {
    const largest = Math.max(0, ...free.map((gap) => gap.words));
    throw new InputError(
      `There is no room for ${words} words aligned to ${align}. The largest gap has ${largest}.`,
    );
  }
  if (policy.locality === 'nearby' && regions.length) slots = nearest(slots, regions, words, align);

  const random = createHash('sha256').update(`${policy.seed} ${draws}`).digest().readUIntBE(0, 6);
  let pick = random % slots.reduce((sum, { count }) => sum + count, 0);
  let offset = 0;
  for (const { first, count } of slots) {
    offset = first + pick * align;
    if ((pick -= count) < 0) break;
  }
  return reserve({ ...state, draws: draws + 1 }, { offset, words }, name);
}

/** Without a name, all. */
export function release(state: Allocation, name?: string): Allocation {
  const gone = state.regions.filter((region) => name === undefined || region.name === name);
  if (name !== undefined && !gone.length) {
    throw new InputError(
      `No region is named "${name}". The regions are: ${listSome(state.regions.map((region) => region.name)) || 'none'}.`,
    );
  }
  // Taking the gaps twice merges what touches, which keeps the list short.
  const released = gaps(state.policy, gaps(state.policy, [...state.released, ...gone]));
  return { ...state, regions: state.regions.filter((region) => !gone.includes(region)), released };
}

export function reconfigure(
  state: Allocation,
  change: Partial<RegionPolicy>,
  memoryWords: number,
): Allocation {
  const old = state.policy;
  const {
    first = old.first,
    last = old.last,
    mode = old.mode,
    locality = old.locality,
    seed = old.seed,
  } = change;
  if (first > last || last >= memoryWords)
    throw new InputError(`The range must lie within words 0 to ${memoryWords - 1}, lowest first.`);
  const outside = state.regions.find((region) => region.offset < first || endOf(region) > last + 1);
  if (outside)
    throw new InputError(`${describe(outside)} would lie outside the new range. Release it first.`);
  return {
    ...state,
    policy: { first, last, mode, locality, seed },
    draws: change.seed === undefined ? state.draws : 0,
  };
}
