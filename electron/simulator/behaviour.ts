// What accesses do to a register, after XpredictX and do_predict in UVM's uvm_reg_field.svh. It shares no
// code with the engine's prediction, so that each is a witness for the other.

import type { Field, Register } from '../../src-shared/model/map';
import { POLICIES, type ReadEffect, type WriteEffect } from '../../src-shared/model/policy';
import { maskOf, ones } from '../../src-shared/util/bits';

/** Gives the next value of every bit. The caller keeps those of the field. */
type Effect = (current: bigint, written: bigint) => bigint;

const ON_WRITE: Record<WriteEffect, Effect> = {
  store: (_, written) => written,
  clear: () => 0n,
  set: () => -1n,
  'one-clears': (current, written) => current & ~written,
  'one-sets': (current, written) => current | written,
  'one-toggles': (current, written) => current ^ written,
  'zero-clears': (current, written) => current & written,
  'zero-sets': (current, written) => current | ~written,
  'zero-toggles': (current, written) => current ^ ~written,
  // UVM has no such policy. Anything serves that a client cannot take for a plain store.
  modify: (current, written) => ~(current ^ (written << 1n)),
};

export interface Behaviour {
  readonly all: bigint;
  readonly reset: bigint;
  /** These read as 0. */
  readonly unreadable: bigint;
  /** Written to a write-only field, but read from a read-only one: two stores behind one bit. */
  readonly paired: bigint;
  readonly once: bigint;
  readonly selfClearing: bigint;
  readonly writes: readonly { readonly mask: bigint; readonly effect: Effect }[];
  readonly reads: readonly { readonly mask: bigint; readonly effect: ReadEffect }[];
}

const reads = ({ policy }: Field): boolean => policy.access.startsWith('read');
const writes = ({ policy }: Field): boolean => policy.access.includes('write');

export const fieldsOf = ({ fields, name, width, policy = POLICIES.RW }: Register): readonly Field[] =>
  fields.length ? fields : [{ name, lsb: 0, width, policy }];

function resetOf(views: readonly Register[]): bigint {
  const readable = views.filter((view) => fieldsOf(view).some(reads));
  let known = 0n;
  let value = 0n;
  for (const { reset } of readable.length ? readable : views) {
    value |= (reset?.value ?? 0n) & ~known;
    known |= reset?.mask ?? 0n;
  }
  return value;
}

/** `views` are the registers at one address. Where they disagree about a bit, a read-write field wins, then the first. */
export function behaviourOf(views: readonly Register[]): Behaviour {
  const all = ones(Math.max(...views.map(({ width }) => width)));
  const fields = views.flatMap(fieldsOf);
  const twoWay = (field: Field) => Number(reads(field) && writes(field));
  const byEffect = new Map<Effect, bigint>();
  const onRead: Behaviour['reads'][number][] = [];
  let [defined, readable, writable, writeOnly, once, selfClearing] = [0n, 0n, 0n, 0n, 0n, 0n];
  for (const field of fields.sort((a, b) => twoWay(b) - twoWay(a))) {
    const { access, readEffect, writeEffect } = field.policy;
    const mask = maskOf(field) & all;
    defined |= mask;
    if (readEffect !== 'none') onRead.push({ mask: mask & ~readable, effect: readEffect });
    if (reads(field)) readable |= mask;
    if (!writes(field)) continue;
    const own = mask & ~writable;
    const effect = ON_WRITE[writeEffect];
    byEffect.set(effect, (byEffect.get(effect) ?? 0n) | own);
    writable |= own;
    if (!reads(field)) writeOnly |= own;
    if (access.endsWith('once')) once |= own;
    if (field.selfClearing) selfClearing |= own;
  }
  return {
    all,
    reset: resetOf(views),
    unreadable: defined & ~readable,
    paired: writeOnly & readable,
    once,
    selfClearing,
    writes: [...byEffect].map(([effect, mask]) => ({ effect, mask })),
    reads: onRead,
  };
}

/** `mask` holds the bits of one field. */
export function afterRead(value: bigint, mask: bigint, effect: ReadEffect): bigint {
  if (effect === 'clear') return value & ~mask;
  if (effect === 'set') return value | mask;
  // A FIFO moves on to its next entry.
  return merge(value, (value & mask) + (mask & -mask), mask);
}

/** `next` where `mask` is set, and `current` elsewhere. */
export const merge = (current: bigint, next: bigint, mask: bigint): bigint =>
  (current & ~mask) | (next & mask);
