// What the bridges to debug servers share.

import { z } from 'zod';
import { fits, hex } from '../../../../src-shared/util/bits';
import { unsupported } from '../../link/faults';

/** A server may halt or examine the target before it answers a new client. */
export const LEAST_GREETING_MS = 5000;

export const widestAccessSetting = z.literal([8, 16, 32, 64]).default(32).meta({
  title: 'Widest access',
  description: 'The widest single access that the target can make, in bits.',
});

export const sizesUpTo = (widestAccess: number): number[] =>
  [1, 2, 4, 8].filter((size) => size * 8 <= widestAccess);

/** A server would split an unaligned access into narrower ones, and cut a long address or value short. */
export function checkAccess(address: bigint, size: number, values: readonly bigint[] = []): void {
  const refuse = (what: string) => unsupported(what, "Check the register's address and size.");
  if (!fits(address, 64)) throw refuse(`${hex(address)} is beyond a 64-bit address space`);
  if (address % BigInt(size)) throw refuse(`${hex(address)} is not aligned for a ${size * 8}-bit access`);
  if (!values.every((value) => fits(value, size * 8))) throw refuse(`a value does not fit ${size * 8} bits`);
}

export const CHECK_TARGET =
  "Check the address, that the block is powered and clocked, and that the probe is attached; see the server's log.";

/** A server's own words, short and printable enough for a message. */
export const quoted = (text: string): string =>
  `"${text
    .replace(/[^ -~]+/g, ' ')
    .trim()
    .slice(0, 120)}"`;
