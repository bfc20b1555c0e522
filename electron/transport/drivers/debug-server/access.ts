// What the bridges to debug servers share.

import { z } from 'zod';
import { fits, hex } from '../../../../src-shared/util/bits';
import { unsupported } from '../../link/faults';

/** A server may halt or examine the target before it answers a new client. */
export const LEAST_GREETING_MS = 5000;

/** Spread these into a debug server's settings. No server can be asked for either. */
export const widthSettings = {
  widestAccess: z.literal([8, 16, 32, 64]).default(32).meta({
    title: 'Widest access',
    description: 'The widest single access that the target can make, in bits.',
  }),
  addressBits: z.literal([32, 64]).default(32).meta({
    title: 'Address bits',
    description: 'The width of an address on the target. A longer one is refused.',
  }),
};

export const sizesUpTo = (widestAccess: number): number[] =>
  [1, 2, 4, 8].filter((size) => size * 8 <= widestAccess);

export interface Access {
  readonly address: bigint;
  readonly size: number;
  readonly count: number;
  /** Absent in a read. */
  readonly values?: readonly bigint[];
}

/** A server would split an unaligned access into narrower ones, and cut a long address or value short. */
export function checkAccess({ address, size, count, values = [] }: Access, addressBits: number): void {
  const check = "Check the register's address and size.";
  if (!fits(address, addressBits) || !fits(address + BigInt(size * count - 1), addressBits)) {
    const what = `an access at ${hex(address)} goes beyond a ${addressBits}-bit address space`;
    throw unsupported(
      what,
      addressBits < 64 ? `${check} For a 64-bit target, set "addressBits" to 64.` : check,
    );
  }
  if (address % BigInt(size))
    throw unsupported(`${hex(address)} is not aligned for a ${size * 8}-bit access`, check);
  if (!values.every((value) => fits(value, size * 8)))
    throw unsupported(`a value does not fit ${size * 8} bits`, check);
}

export const CHECK_TARGET =
  "Check the address, that the block is powered and clocked, and that the probe is attached; see the server's log.";

/** A server's own words, short and printable enough for a message. */
export const quoted = (text: string): string =>
  `"${text
    .replace(/[^ -~]+/g, ' ')
    .trim()
    .slice(0, 120)}"`;
