// A bench with its maps read and every name looked up: all that the engine needs to reach a register.

import type { Catalog, DeviceNode, GroupNode, RegisterNode } from '../model/catalog';
import type { Device, MapChoice } from '../model/map';
import type { Step } from '../script/steps';
import type { ByteOrder } from '../util/bits';
import type { BenchFile, HookMoment } from './schema';
import type { SpiFormat } from './spi';

export type Direction = 'read' | 'write';

export interface I2cTarget {
  readonly kind: 'i2c';
  readonly address: number;
  readonly repeatedStart?: boolean;
  readonly autoIncrementBit?: number;
}

export type BusTarget =
  I2cTarget | { readonly kind: 'spi'; readonly format: SpiFormat } | { readonly kind: 'memory' };

/** One interface through which a group's registers are reached. */
export interface Link {
  /** `main`, or its key under `interfaces`. */
  readonly name: string;
  readonly device: DeviceNode;
  readonly bridge: string;
  readonly bus: BusTarget;
  readonly rights: 'RW' | 'RO' | 'WO';
  /** It bypasses access policies, and only peek and poke use it. */
  readonly backdoor: boolean;
  readonly byteOrder: ByteOrder;
  /** `little` when the lowest address holds the least significant word. */
  readonly wordOrder: ByteOrder;
  readonly transferOrder: 'ascending' | 'descending';
  /** Absent means that each register is one word, or words of 32 bits on a byte-addressed memory bus. */
  readonly busWidth?: number;
  /** Whether consecutive words are one address apart, or as many as they have bytes. */
  readonly addressing: 'byte' | 'word';
  /** Absent means as the map says of each register, else `fallbackAddressBytes`. */
  readonly addressBytes?: number;
  readonly fallbackAddressBytes: number;
  readonly addressByteOrder: ByteOrder;
  readonly autoIncrement: boolean;
  /** Added to the map's addresses. */
  readonly offset: bigint;
  /** Milliseconds that the chip needs after a transfer, before the next. */
  readonly settle: Readonly<Partial<Record<Direction, number>>>;
}

/** One direction of a sequence. */
export interface Procedure {
  readonly steps: readonly Step[];
  /** The bits of `$address` and `$data` that the steps carry. A register that needs others is refused. */
  readonly addressMask: bigint;
  readonly dataMask: bigint;
}

/** A sequence as one device uses it. Its name also names the address space behind it. */
export interface Sequence {
  readonly name: string;
  readonly device: DeviceNode;
  readonly read?: Procedure;
  readonly write?: Procedure;
}

export type Route =
  | { readonly kind: 'direct'; readonly links: readonly [Link, ...Link[]] }
  | { readonly kind: 'indirect'; readonly sequence: Sequence; readonly offset: bigint }
  | { readonly kind: 'none'; readonly reason: string };

export interface Hook {
  /** Its key in the bench file. */
  readonly name: string;
  readonly steps: Readonly<Partial<Record<HookMoment, readonly Step[]>>>;
}

export interface Pin {
  /** Its name. */
  readonly path: string;
  readonly bridge: string;
  readonly pin: number;
}

export interface Wiring {
  readonly catalog: Catalog;
  readonly settings: BenchFile;
  /** The file's bridges, or one simulator when it has none. */
  readonly bridges: BenchFile['bridges'];
  /** For every group, and for each device's `rawGroup`. */
  readonly routes: ReadonlyMap<GroupNode, Route>;
  readonly hooks: ReadonlyMap<RegisterNode, readonly Hook[]>;
  readonly pins: readonly Pin[];
  /** Registers by `cellKey`. Several share a key when they are views of one address. */
  readonly cells: ReadonlyMap<string, readonly RegisterNode[]>;
  /** The maps' devices after copies, memories and overrides. */
  readonly devices: readonly Device[];
}

export interface BenchMap {
  /** Its index under `maps` in the bench file. */
  readonly entry: number;
  readonly file: string;
  readonly format: string;
  readonly sha256: string;
  readonly choices: readonly MapChoice[];
}

export interface Bench extends Wiring {
  readonly name: string;
  /** The bench file, or the map when it was opened bare. */
  readonly file: string;
  readonly bare: boolean;
  readonly maps: readonly BenchMap[];
}
