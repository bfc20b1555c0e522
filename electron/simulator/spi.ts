import type { Direction } from '../../src-shared/bench/bench';
import { stride } from '../../src-shared/bench/layout';
import { commandLayout, type SpiFormat } from '../../src-shared/bench/spi';
import { extract, fromBytes, ones, toBytes } from '../../src-shared/util/bits';
import type { SpiBus } from '../transport/bus';
import { requireAtMost, type Attachment } from './attachment';
import { readSlot, writeSlot, type Port, type Slot } from './port';

interface Command {
  readonly format: SpiFormat;
  readonly direction: Direction;
  readonly address: bigint;
  readonly increments?: boolean;
  /** Where the data begins, in bits from the start of the frame. */
  readonly dataAt: number;
}

function reverse(value: bigint, width: number): bigint {
  let reversed = 0n;
  for (let bit = 0, rest = value; bit < width; bit++, rest >>= 1n) reversed = (reversed << 1n) | (rest & 1n);
  return reversed;
}

const REVERSED = Uint8Array.from({ length: 256 }, (_, byte) => Number(reverse(BigInt(byte), 8)));

const inOrder = (format: SpiFormat, value: bigint, width: number): bigint =>
  format.bitOrder === 'lsb' ? reverse(value, width) : value;

const bytesInOrder = (format: SpiFormat, bytes: Uint8Array): Uint8Array =>
  format.bitOrder === 'lsb' ? bytes.map((byte) => REVERSED[byte] ?? 0) : bytes;

function decodeAs({ link: { bus }, word }: Slot, frame: Uint8Array): Command | undefined {
  if (bus.kind !== 'spi') return undefined;
  const { format } = bus;
  const { bits, readWriteBit, addressBits } = commandLayout(format, word.width);
  const length = Math.ceil(bits / 8);
  if (bits < 1 || frame.length < length) return undefined;
  if (format.readInNextFrame && format.idleFrame === fromBytes(frame, 'big')) return undefined;
  const sent = inOrder(
    format,
    fromBytes(frame.subarray(0, length), 'big') >> BigInt(8 * length - bits),
    bits,
  );
  if ((sent & format.fixedBits) !== format.fixedBits) return undefined;
  const level = (bit: number) => Number(extract(sent, { lsb: bit, width: 1 }));
  const reads = level(readWriteBit) === format.readLevel;
  return {
    format,
    direction: reads ? 'read' : 'write',
    address: extract(sent & ~format.fixedBits, { lsb: format.addressShift, width: addressBits }),
    increments: format.autoIncrementBit === undefined ? undefined : level(format.autoIncrementBit) === 1,
    dataAt: bits + (reads ? 8 * format.dummyBytes : 0),
  };
}

/** Where the length of the command depends on the register, the reading that names such a register wins. */
function decode(port: Port, frame: Uint8Array): Command | undefined {
  let fallback: Command | undefined;
  for (const sample of port.samples) {
    const command = decodeAs(sample, frame);
    if (!command) continue;
    const { store, link, word } = port.find(command.address, command.direction);
    if (store && link.bus === sample.link.bus && word.width === sample.word.width) return command;
    fallback ??= command;
  }
  return fallback;
}

/** For a command that is not whole bytes: the data words follow it bit by bit. */
function exchangePacked(port: Port, command: Command, frame: Uint8Array): Uint8Array {
  const { format, direction, increments } = command;
  const sent = fromBytes(frame, 'big');
  let reply = 0n;
  let { address } = command;
  for (let left = 8 * frame.length - command.dataAt; ;) {
    const slot = port.find(address, direction);
    const { width } = slot.word;
    left -= width;
    if (left < 0) return toBytes(reply, frame.length, 'big');
    if (direction === 'read') reply |= inOrder(format, readSlot(slot), width) << BigInt(left);
    else writeSlot(slot, inOrder(format, (sent >> BigInt(left)) & ones(width), width));
    if (increments ?? slot.link.autoIncrement) address += stride(slot.word, slot.link);
  }
}

function exchange(port: Port, command: Command, frame: Uint8Array): Uint8Array {
  if (command.dataAt % 8) return exchangePacked(port, command, frame);
  const { format, direction, address, increments } = command;
  const start = command.dataAt / 8;
  const reply = new Uint8Array(frame.length);
  const data = direction === 'read' ? reply.subarray(start) : bytesInOrder(format, frame.subarray(start));
  port.stream(direction, address, data, increments);
  return bytesInOrder(format, reply);
}

export function spiBus({ port: portAt, maxTransfer }: Attachment): SpiBus {
  /** By chip select: data that is to go out in the next frame. */
  const waiting = new Map<number | undefined, Uint8Array>();
  return {
    maxTransfer,
    refuses: () => undefined,
    async transfer({ chipSelect }, frame) {
      requireAtMost(frame.length, maxTransfer);
      const port = portAt('spi', chipSelect);
      // With nothing driving it, the data line floats high.
      if (!port) return new Uint8Array(frame.length).fill(0xff);
      const command = decode(port, frame);
      const answer = command && exchange(port, command, frame);
      if (answer && !command.format.readInNextFrame) return answer;
      const reply = new Uint8Array(frame.length);
      reply.set(waiting.get(chipSelect)?.subarray(0, frame.length) ?? []);
      waiting.set(chipSelect, answer ?? new Uint8Array());
      return reply;
    },
  };
}
