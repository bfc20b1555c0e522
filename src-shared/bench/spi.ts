import { z } from 'zod';
import { flag, integer, oneOf, unsigned } from './scalars';

/** How a register access becomes an SPI frame: a command word, dummy bytes on a read, then data. */
export interface SpiFormat {
  readonly mode: 0 | 1 | 2 | 3;
  readonly clockHz?: number;
  readonly chipSelect?: number;
  readonly bitOrder: 'msb' | 'lsb';
  /** Absent when `frameBits` is given: the command is then what the data leaves over. */
  readonly commandBits?: number;
  readonly frameBits?: number;
  /** Absent means every command bit from `addressShift` up that has no other use. */
  readonly addressBits?: number;
  readonly addressShift: number;
  /** Absent means the command's top bit. */
  readonly readWriteBit?: number;
  /** The level of that bit which means read. */
  readonly readLevel: 0 | 1;
  readonly autoIncrementBit?: number;
  /** Set in every command. */
  readonly fixedBits: bigint;
  readonly dummyBytes: number;
  readonly readInNextFrame: boolean;
  /** The harmless frame that collects such data. Absent means the read command again. */
  readonly idleFrame?: bigint;
}

export const SPI_PRESETS = {
  /** ST and Bosch sensors: a read bit and seven address bits. */
  'st-bosch': { mode: 3, commandBits: 8 },
  /** Older ST sensors, whose bit 6 asks for a burst. */
  'st-increment': { mode: 3, commandBits: 8, autoIncrementBit: 6 },
  /** Analog Devices' 16-bit instruction. */
  'adi-16': { mode: 0, commandBits: 16 },
  /** TI's LMX and LMK: 24 bits in all, with 16 or 8 of data. */
  'ti-24': { mode: 0, frameBits: 24 },
} as const satisfies Record<string, Partial<SpiFormat>>;

type PresetName = keyof typeof SPI_PRESETS;

const DEFAULTS = {
  mode: 0,
  bitOrder: 'msb',
  addressShift: 0,
  readLevel: 1,
  fixedBits: 0n,
  dummyBytes: 0,
  readInNextFrame: false,
} as const;

const bit = integer(0, 63);

export const spiSchema = z
  .strictObject({
    preset: oneOf(Object.keys(SPI_PRESETS) as PresetName[]),
    mode: integer(0, 3).pipe(z.literal([0, 1, 2, 3])),
    clockHz: integer(1, 200_000_000),
    chipSelect: integer(0, 255),
    bitOrder: oneOf(['msb', 'lsb']),
    commandBits: integer(1, 64),
    frameBits: integer(8, 1088),
    addressBits: integer(0, 63),
    addressShift: bit,
    readWriteBit: bit,
    readLevel: integer(0, 1).pipe(z.literal([0, 1])),
    autoIncrementBit: bit,
    fixedBits: unsigned,
    dummyBytes: integer(0, 32),
    readInNextFrame: flag,
    idleFrame: unsigned,
  })
  .partial()
  .refine(({ commandBits, frameBits }) => commandBits === undefined || frameBits === undefined, {
    error: 'give commandBits or frameBits, not both',
  })
  .refine(({ idleFrame, readInNextFrame }) => idleFrame === undefined || readInNextFrame, {
    error: 'idleFrame is sent only with "readInNextFrame: true"',
  })
  .transform(({ preset, ...given }): SpiFormat => ({
    ...DEFAULTS,
    ...(preset && SPI_PRESETS[preset]),
    ...(given.frameBits !== undefined && { commandBits: undefined }),
    ...given,
  }))
  // Guessing the frame would turn reads into writes on a chip with the other polarity.
  .refine((format) => (format.commandBits ?? format.frameBits) !== undefined, {
    error: `say how the frame looks: give commandBits, or a preset (${Object.keys(SPI_PRESETS).join(', ')})`,
  });

export interface SpiCommandLayout {
  readonly bits: number;
  readonly readWriteBit: number;
  readonly addressBits: number;
}

/** The command word that goes with data words of `dataBits`. */
export function commandLayout(format: SpiFormat, dataBits: number): SpiCommandLayout {
  const bits = format.commandBits ?? (format.frameBits ?? 0) - dataBits;
  const readWriteBit = format.readWriteBit ?? bits - 1;
  const above = [bits, readWriteBit, format.autoIncrementBit ?? bits].filter(
    (at) => at >= format.addressShift,
  );
  return { bits, readWriteBit, addressBits: format.addressBits ?? Math.min(...above) - format.addressShift };
}
