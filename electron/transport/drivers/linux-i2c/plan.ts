// Chooses the kernel call that puts exactly the wanted bytes on the wire, from what the adapter can do.

import type { I2cBus } from '../../bus';

/** Bits of the I2C_FUNCS mask, from linux/i2c.h. */
export const FUNCTION_BITS = {
  i2c: 0x1,
  smbusPec: 0x8,
  smbusQuick: 0x1_0000,
  smbusReceiveByte: 0x2_0000,
  smbusSendByte: 0x4_0000,
  smbusReadByte: 0x8_0000,
  smbusWriteByte: 0x10_0000,
  smbusReadWord: 0x20_0000,
  smbusWriteWord: 0x40_0000,
  smbusReadI2cBlock: 0x400_0000,
  smbusWriteI2cBlock: 0x800_0000,
} as const;

export type AdapterFunction = keyof typeof FUNCTION_BITS;

export interface Abilities {
  has(name: AdapterFunction): boolean;
  /** Whether I2C_RDWR can be issued, which the i2c-bus package cannot do. */
  readonly combined: boolean;
  readonly pec: boolean;
}

export type SmbusSize = 'byte' | 'word' | 'block';

export type Transfer =
  | { readonly kind: 'quick' }
  | { readonly kind: 'receive' }
  | { readonly kind: 'send'; readonly command: number }
  | { readonly kind: 'get'; readonly size: SmbusSize; readonly command: number; readonly length: number }
  | { readonly kind: 'set'; readonly size: SmbusSize; readonly command: number; readonly data: Uint8Array }
  | { readonly kind: 'write'; readonly bytes: Uint8Array }
  /** With a STOP after the prefix, if there is one. */
  | { readonly kind: 'read'; readonly prefix: Uint8Array; readonly length: number }
  /** With a repeated start after the prefix. */
  | { readonly kind: 'combined'; readonly prefix: Uint8Array; readonly length: number };

/** One way to the kernel's adapter. Failures carry the name of errno as their `code`. */
export interface Adapter {
  has(name: AdapterFunction): boolean;
  /** Gives the bytes read, if any. Throws AddressOwned, having sent nothing, if a kernel driver has the address. */
  run(address: number, transfer: Transfer): Promise<Uint8Array>;
}

export class AddressOwned extends Error {}

/** i2c-dev cuts a longer message short without saying so. */
const LONGEST_MESSAGE = 8192;
const LONGEST_BLOCK = 32;

const NEEDED = {
  get: { byte: 'smbusReadByte', word: 'smbusReadWord', block: 'smbusReadI2cBlock' },
  set: { byte: 'smbusWriteByte', word: 'smbusWriteWord', block: 'smbusWriteI2cBlock' },
} as const;

/** The kernel adds PEC only to SMBus calls. */
const plain = (can: Abilities) => can.has('i2c') && !can.pec;

function smbusSize(can: Abilities, kind: 'get' | 'set', length: number): SmbusSize | undefined {
  if (length === 1 && can.has(NEEDED[kind].byte)) return 'byte';
  if (length === 2 && can.has(NEEDED[kind].word)) return 'word';
  // The kernel leaves the PEC off an I2C block without saying so.
  const block = length >= 1 && length <= LONGEST_BLOCK && !can.pec && can.has(NEEDED[kind].block);
  return block ? 'block' : undefined;
}

export function planWrite(can: Abilities, bytes: Uint8Array): Transfer | undefined {
  const [command] = bytes;
  if (command === undefined) return can.has('smbusQuick') ? { kind: 'quick' } : undefined;
  if (plain(can)) return bytes.length <= LONGEST_MESSAGE ? { kind: 'write', bytes } : undefined;
  if (bytes.length === 1) return can.has('smbusSendByte') ? { kind: 'send', command } : undefined;
  const size = smbusSize(can, 'set', bytes.length - 1);
  return size && { kind: 'set', size, command, data: bytes.subarray(1) };
}

export function planRead(can: Abilities, prefix: Uint8Array, length: number): Transfer | undefined {
  const [command] = prefix;
  if (length < 1 || Math.max(prefix.length, length) > LONGEST_MESSAGE) return undefined;
  if (command === undefined) {
    if (plain(can)) return { kind: 'read', prefix, length };
    return length === 1 && can.has('smbusReceiveByte') ? { kind: 'receive' } : undefined;
  }
  const size = prefix.length === 1 ? smbusSize(can, 'get', length) : undefined;
  if (size) return { kind: 'get', size, command, length };
  if (!plain(can)) return undefined;
  if (can.combined) return { kind: 'combined', prefix, length };
  // A one-byte prefix was promised a repeated start.
  return prefix.length > 1 ? { kind: 'read', prefix, length } : undefined;
}

/** A quick write is never put in place of a read: it can corrupt some EEPROMs. */
export function planProbe(can: Abilities, prefer: 'quick-write' | 'read-byte'): Transfer | undefined {
  if (prefer === 'quick-write' && can.has('smbusQuick')) return { kind: 'quick' };
  return planRead(can, new Uint8Array(), 1);
}

export function limitsOf(
  can: Abilities,
): Pick<I2cBus, 'maxWrite' | 'maxRead' | 'maxPrefix' | 'maxRestartPrefix'> {
  const most = (kind: 'get' | 'set') => [LONGEST_BLOCK, 2, 1].find((n) => smbusSize(can, kind, n)) ?? 0;
  if (!plain(can))
    return { maxWrite: 1 + most('set'), maxRead: most('get'), maxPrefix: 1, maxRestartPrefix: 1 };
  return {
    maxWrite: LONGEST_MESSAGE,
    maxRead: can.combined ? LONGEST_MESSAGE : most('get'),
    maxPrefix: LONGEST_MESSAGE,
    maxRestartPrefix: can.combined ? LONGEST_MESSAGE : 1,
  };
}

export function expectCount(got: number, wanted: number): void {
  if (got !== wanted) throw new Error(`the adapter transferred ${got} of ${wanted}`);
}
