// The binary I2C and SPI modes, after Firmware/i2c.c and Firmware/spi.c in github.com/BusPirate/Bus_Pirate.
// A version 3 has no flow control and a receive queue of four bytes, so no request is longer than that. Each
// holds whole commands, so a host that dies between two leaves none half-sent.

import { concatBytes } from '../../../../src-shared/util/bits';
import type { OpenContext, SpiBus, SpiLink } from '../../bus';
import { upTo } from '../../link';
import { checkLength, throwIfRefused } from '../../link/faults';
import {
  chunksOf,
  CUT_FRAME_WARNING,
  type I2cSteps,
  type Lockstep,
  MOST_BYTES,
  SteppedI2c,
} from '../../link/lockstep';
import { DONE, IDENTIFY, type Mode, NAMES } from './modes';

/** In SPI mode the first two lower and raise chip select. */
const [BEGIN, END, READ_BYTE, ACK, NACK] = [0x02, 0x03, 0x04, 0x06, 0x07];
const [BULK, SPEED] = [0x10, 0x60];
const BULK_BYTES = 3;
const I2C_SPEEDS_HZ = [5000, 50_000, 100_000, 400_000];
/** The firmware's nominal 31 kHz and 2.6 MHz are rounded up, because a bench's clock is an upper limit. */
const SPI_SPEEDS_HZ = [31_250, 125_000, 250_000, 1e6, 2e6, 2_666_667, 4e6, 8e6];
const DEFAULT_SPI_HZ = 1e6;
/** By SPI mode, with driven outputs. The edge bit is the inverse of the clock phase. */
const SPI_CONFIG = [0x8a, 0x88, 0x8e, 0x8c] as const;
const DRIVEN_OUTPUTS = 0x08;

export const command = (adapter: Lockstep, byte: number): Promise<void> =>
  adapter.expect([byte], Uint8Array.of(DONE));

/** Sends `bytes` down the bus, after the commands in `before`. Gives the Bus Pirate's answer to each byte. */
async function bulk(adapter: Lockstep, bytes: ArrayLike<number>, ...before: number[]): Promise<Uint8Array> {
  const commands = [...before, BULK + bytes.length - 1];
  const reply = await adapter.askWithData(concatBytes([commands, bytes]), commands.length + bytes.length);
  if (commands.some((_, at) => reply[at] !== DONE))
    throw adapter.link.unexpected(reply, 'an acknowledgement');
  return reply.subarray(commands.length);
}

const end = (adapter: Lockstep, mode: Mode): Promise<void> =>
  adapter.expect([END, IDENTIFY], Uint8Array.of(DONE, ...NAMES[mode]));

/** The name can be late too. If it was, the one that is asked for here upsets the reply that follows. */
async function realign(adapter: Lockstep, mode: Mode): Promise<void> {
  await adapter.link.request(Uint8Array.of(IDENTIFY), upTo(NAMES[mode]));
}

function i2cSteps(adapter: Lockstep): I2cSteps {
  async function acknowledged(bytes: ArrayLike<number>, ...before: number[]): Promise<boolean> {
    const bits = await bulk(adapter, bytes, ...before);
    if (bits.some((bit) => bit > 1)) throw adapter.link.unexpected(bits, 'ACK or NACK');
    return !bits.includes(1);
  }
  return {
    start: (addressByte) => acknowledged([addressByte], BEGIN),
    async write(bytes) {
      for (const chunk of chunksOf(bytes, BULK_BYTES)) if (!(await acknowledged(chunk))) return false;
      return true;
    },
    async read(length) {
      const commands = Uint8Array.from({ length: length * 2 }, (_, at) => (at % 2 ? ACK : READ_BYTE));
      commands[length * 2 - 1] = NACK;
      const replies: Uint8Array[] = [];
      for (const chunk of chunksOf(commands, 4)) replies.push(await adapter.ask(chunk, chunk.length));
      const reply = concatBytes(replies);
      if (reply.some((byte, at) => at % 2 && byte !== DONE)) throw adapter.link.unexpected(reply, 'data');
      return reply.filter((_, at) => at % 2 === 0);
    },
    stop: () => end(adapter, 'i2c'),
  };
}

export async function openI2c(adapter: Lockstep, clockHz: number, context: OpenContext): Promise<SteppedI2c> {
  await command(adapter, SPEED + I2C_SPEEDS_HZ.indexOf(clockHz));
  const i2c = new SteppedI2c(adapter, i2cSteps(adapter));
  adapter.start(async () => {
    await realign(adapter, 'i2c');
    i2c.warnOfCutWrite((message) => context.warn(message));
    await end(adapter, 'i2c');
  });
  return i2c;
}

export class Spi implements SpiBus {
  readonly maxTransfer = MOST_BYTES;
  private config: string | undefined;
  private selected = false;

  constructor(
    private readonly adapter: Lockstep,
    private readonly options: { readonly isLegacy: boolean; readonly openDrain: boolean },
    context: OpenContext,
  ) {
    adapter.start(async () => {
      await realign(adapter, 'spi');
      if (this.selected) context.warn(CUT_FRAME_WARNING);
      await this.deselect();
    });
  }

  refuses({ mode, clockHz = DEFAULT_SPI_HZ, chipSelect = 0 }: SpiLink): string | undefined {
    if (this.options.isLegacy && mode !== 0)
      return 'a Bus Pirate 5 or 6 has only SPI mode 0 in its legacy binary mode';
    if (this.options.isLegacy && this.options.openDrain) return 'a Bus Pirate 5 or 6 ignores openDrain';
    if (speedFor(clockHz) < 0) return `a Bus Pirate's SPI clock cannot go below ${SPI_SPEEDS_HZ[0]} Hz`;
    return chipSelect === 0 ? undefined : 'a Bus Pirate has one chip select, number 0';
  }

  transfer(link: SpiLink, bytes: Uint8Array): Promise<Uint8Array> {
    return this.adapter.transaction(async () => {
      throwIfRefused(this.refuses(link));
      checkLength('a transfer', bytes.length, 1, MOST_BYTES);
      await this.configure(link);
      await command(this.adapter, BEGIN);
      this.selected = true;
      const replies: Uint8Array[] = [];
      for (const chunk of chunksOf(bytes, BULK_BYTES)) replies.push(await bulk(this.adapter, chunk));
      await this.deselect();
      return concatBytes(replies);
    });
  }

  private async configure({ mode, clockHz = DEFAULT_SPI_HZ }: SpiLink): Promise<void> {
    const outputs = SPI_CONFIG[mode] & ~(this.options.openDrain ? DRIVEN_OUTPUTS : 0);
    // Versions 5 and 6 apply the speed when they are configured, and then leave the chip selected.
    const commands = [SPEED + speedFor(clockHz), outputs, END];
    if (this.config === String(commands)) return;
    this.config = undefined;
    for (const byte of commands) await command(this.adapter, byte);
    this.config = String(commands);
  }

  private async deselect(): Promise<void> {
    await end(this.adapter, 'spi');
    this.selected = false;
  }
}

const speedFor = (clockHz: number): number => SPI_SPEEDS_HZ.findLastIndex((speed) => speed <= clockHz);
