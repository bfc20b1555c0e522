// What each policy does, as Accellera's uvm-core states it in uvm_reg_field (XpredictX and do_predict).
// Nothing here is derived from the engine.

type Write = (current: bigint, written: bigint, mask: bigint, writtenBefore: boolean) => bigint;

const keep: Write = (current) => current;
const store: Write = (_, written) => written;
const zero: Write = () => 0n;
const fill: Write = (_, __, mask) => mask;
const oneClears: Write = (current, written) => current & ~written;
const oneSets: Write = (current, written) => current | written;
const zeroClears: Write = (current, written) => current & written;
const zeroSets: Write = (current, written, mask) => current | (~written & mask);
const once: Write = (current, written, _, writtenBefore) => (writtenBefore ? current : written);

export const ON_WRITE: Record<string, Write> = {
  RO: keep,
  RW: store,
  RC: keep,
  RS: keep,
  WC: zero,
  WS: fill,
  WRC: store,
  WRS: store,
  WSRC: fill,
  WCRS: zero,
  W1C: oneClears,
  W1S: oneSets,
  W1T: (current, written) => current ^ written,
  W0C: zeroClears,
  W0S: zeroSets,
  W0T: (current, written, mask) => current ^ (~written & mask),
  W1SRC: oneSets,
  W1CRS: oneClears,
  W0SRC: zeroSets,
  W0CRS: zeroClears,
  WO: store,
  WOC: zero,
  WOS: fill,
  W1: once,
  WO1: once,
  NOACCESS: keep,
};

export const READ_CLEARS = ['RC', 'WRC', 'WSRC', 'W1SRC', 'W0SRC'];
export const READ_SETS = ['RS', 'WRS', 'WCRS', 'W1CRS', 'W0CRS'];
export const UNREADABLE = ['WO', 'WOC', 'WOS', 'WO1', 'NOACCESS'];
export const UNWRITABLE = ['RO', 'RC', 'RS', 'NOACCESS'];

export interface UvmField {
  policy: string;
  lsb: number;
  width: number;
  value: bigint;
}

const maskOf = ({ width }: UvmField) => (1n << BigInt(width)) - 1n;

/** One register of a chip. Bits in no field store what is written. */
export class UvmRegister {
  private written = false;

  constructor(readonly fields: UvmField[]) {}

  read() {
    let value = 0n;
    for (const field of this.fields) {
      if (!UNREADABLE.includes(field.policy)) value |= field.value << BigInt(field.lsb);
      if (READ_CLEARS.includes(field.policy)) field.value = 0n;
      if (READ_SETS.includes(field.policy)) field.value = maskOf(field);
    }
    return value;
  }

  write(value: bigint) {
    for (const field of this.fields) {
      const part = (value >> BigInt(field.lsb)) & maskOf(field);
      field.value = ON_WRITE[field.policy]!(field.value, part, maskOf(field), this.written);
    }
    this.written = true;
  }
}
