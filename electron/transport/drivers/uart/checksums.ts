export interface Checksum {
  readonly bytes: number;
  of(data: Uint8Array): number;
}

const sum = (data: Uint8Array): number => data.reduce((total, byte) => total + byte, 0);

/** Most significant bit first. */
const crc = (bytes: number, polynomial: number, initial: number): Checksum => ({
  bytes,
  of(data) {
    const width = bytes * 8;
    let value = initial;
    for (const byte of data) {
      value ^= byte << (width - 8);
      for (let bit = 0; bit < 8; bit++)
        value = value >> (width - 1) ? (value << 1) ^ (polynomial | (1 << width)) : value << 1;
    }
    return value;
  },
});

function crcModbus(data: Uint8Array): number {
  let value = 0xffff;
  for (const byte of data) {
    value ^= byte;
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? (value >> 1) ^ 0xa001 : value >> 1;
  }
  return value;
}

export const CHECKSUM_NAMES = [
  'sum8',
  'sum8-negated',
  'xor8',
  'crc8',
  'crc16-xmodem',
  'crc16-ccitt-false',
  'crc16-modbus',
] as const;

export const CHECKSUMS: Readonly<Record<(typeof CHECKSUM_NAMES)[number], Checksum>> = {
  sum8: { bytes: 1, of: (data) => sum(data) & 0xff },
  'sum8-negated': { bytes: 1, of: (data) => -sum(data) & 0xff },
  xor8: { bytes: 1, of: (data) => data.reduce((total, byte) => total ^ byte, 0) },
  crc8: crc(1, 0x07, 0),
  'crc16-xmodem': crc(2, 0x1021, 0),
  'crc16-ccitt-false': crc(2, 0x1021, 0xffff),
  'crc16-modbus': { bytes: 2, of: crcModbus },
};
