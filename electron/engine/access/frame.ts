// Stage 3: addresses and values ↔ bus bytes. Pure.

import type { I2cTarget, Link } from '../../../src-shared/bench/bench';
import { bytesIn, type Word } from '../../../src-shared/bench/layout';
import { commandLayout, type SpiFormat } from '../../../src-shared/bench/spi';
import { concatBytes, fromBytes, ones, toBytes } from '../../../src-shared/util/bits';

/** Words at consecutive addresses that go in one transfer. */
export type Run = readonly [Word, ...Word[]];

export type Transfer =
  | { readonly bus: 'i2c'; readonly target: I2cTarget; readonly send: Uint8Array; readonly receive: number }
  /** The reply that counts is the last frame's. */
  | { readonly bus: 'spi'; readonly format: SpiFormat; readonly frames: readonly Uint8Array[] }
  | {
      readonly bus: 'memory';
      readonly address: bigint;
      readonly size: number;
      readonly count: number;
      /** Absent for a read. */
      readonly values?: readonly bigint[];
    };

const dataLength = (run: Run): number => run.reduce((sum, word) => sum + bytesIn(word), 0);

const dataBytes = ({ byteOrder }: Link, run: Run, values: readonly bigint[]): Uint8Array[] =>
  run.map((word, i) => toBytes(values[i] ?? 0n, bytesIn(word), byteOrder));

function wordValues({ byteOrder }: Link, run: Run, bytes: Uint8Array): bigint[] {
  let end = 0;
  return run.map((word) => fromBytes(bytes.subarray(end, (end += bytesIn(word))), byteOrder));
}

/** Set when the transfer covers more than one address, as one wide word does on a chip that counts bytes. */
function burstFlag(bit: number | undefined, { addressing }: Link, run: Run): bigint {
  const addresses = addressing === 'byte' ? dataLength(run) : run.length;
  return bit !== undefined && addresses > 1 ? 1n << BigInt(bit) : 0n;
}

const i2cPrefix = (link: Link, target: I2cTarget, run: Run): Uint8Array =>
  toBytes(
    run[0].address | burstFlag(target.autoIncrementBit, link, run),
    run[0].addressBytes,
    link.addressByteOrder,
  );

/** Bridges send the most significant bit first, so the other order is made here. */
function inBitOrder({ bitOrder }: SpiFormat, value: bigint, width: number): bigint {
  if (bitOrder === 'msb') return value;
  return BigInt(`0b${value.toString(2).padStart(width, '0').split('').reverse().join('')}`);
}

const bytesInBitOrder = (format: SpiFormat, bytes: Uint8Array): Uint8Array =>
  format.bitOrder === 'msb' ? bytes : bytes.map((byte) => Number(inBitOrder(format, BigInt(byte), 8)));

/** A read when `values` is absent. */
function spiFrame(link: Link, format: SpiFormat, run: Run, values?: readonly bigint[]): Uint8Array {
  const [first] = run;
  const { bits, readWriteBit } = commandLayout(format, first.width);
  const level = BigInt(values ? 1 - format.readLevel : format.readLevel);
  const flags =
    format.fixedBits | burstFlag(format.autoIncrementBit, link, run) | (level << BigInt(readWriteBit));
  const command = inBitOrder(
    format,
    (flags | (first.address << BigInt(format.addressShift))) & ones(bits),
    bits,
  );
  const dummy = values ? 0 : format.dummyBytes;
  if (bits % 8) {
    // Command and data share a byte. Such a frame holds one word.
    const rest = dummy * 8 + first.width;
    return toBytes(
      (command << BigInt(rest)) | inBitOrder(format, values?.[0] ?? 0n, first.width),
      (bits + rest) / 8,
      'big',
    );
  }
  const data = values
    ? bytesInBitOrder(format, concatBytes(dataBytes(link, run, values)))
    : new Uint8Array(dummy + dataLength(run));
  return concatBytes([toBytes(command, bits / 8, 'big'), data]);
}

export function frameRead(link: Link, run: Run): Transfer {
  const { bus } = link;
  if (bus.kind === 'i2c')
    return { bus: 'i2c', target: bus, send: i2cPrefix(link, bus, run), receive: dataLength(run) };
  if (bus.kind === 'memory')
    return { bus: 'memory', address: run[0].address, size: bytesIn(run[0]), count: run.length };
  const { format } = bus;
  const frame = spiFrame(link, format, run);
  if (!format.readInNextFrame) return { bus: 'spi', format, frames: [frame] };
  // A frame of zeros is a write to address 0 on many chips, so the default is to ask again.
  const next = format.idleFrame === undefined ? frame : toBytes(format.idleFrame, frame.length, 'big');
  return { bus: 'spi', format, frames: [frame, next] };
}

export function frameWrite(link: Link, run: Run, values: readonly bigint[]): Transfer {
  const { bus } = link;
  if (bus.kind === 'memory')
    return { bus: 'memory', address: run[0].address, size: bytesIn(run[0]), count: run.length, values };
  if (bus.kind === 'spi')
    return { bus: 'spi', format: bus.format, frames: [spiFrame(link, bus.format, run, values)] };
  return {
    bus: 'i2c',
    target: bus,
    send: concatBytes([i2cPrefix(link, bus, run), ...dataBytes(link, run, values)]),
    receive: 0,
  };
}

/** The value of each word of `run` in the reply to `frameRead`. */
export function decodeRead(link: Link, run: Run, reply: Uint8Array | bigint[]): bigint[] {
  if (Array.isArray(reply)) return reply;
  const { bus } = link;
  if (bus.kind !== 'spi') return wordValues(link, run, reply);
  const [{ width }] = run;
  if (commandLayout(bus.format, width).bits % 8)
    return [inBitOrder(bus.format, fromBytes(reply, 'big') & ones(width), width)];
  return wordValues(link, run, bytesInBitOrder(bus.format, reply.subarray(reply.length - dataLength(run))));
}
