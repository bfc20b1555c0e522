// FTDI's Multi-Protocol Synchronous Serial Engine: its opcodes, and the state of its sixteen pins.

import type { PinLevel, Pins } from '../../bus';
import { upTo, type Link } from '../../link';
import { exchange, onPin } from '../native/usb';

/** Data moves most significant bit first. `Falling` and `Rising` name the clock edge. */
export const OP = {
  bitsOutFalling: 0x13,
  bitsInRising: 0x22,
  bytesOutFallingInRising: 0x31,
  bytesOutRisingInFalling: 0x34,
  setLow: 0x80,
  getLow: 0x81,
  setHigh: 0x82,
  getHigh: 0x83,
  noLoopback: 0x85,
  setDivisor: 0x86,
  flush: 0x87,
  noDivideBy5: 0x8a,
  threePhase: 0x8c,
  twoPhase: 0x8d,
  noAdaptiveClock: 0x97,
  driveOnlyZero: 0x9e,
  /** Not an opcode. The engine answers 0xfa and echoes it. */
  invalid: 0xaa,
} as const;

/** Half of the 60 MHz master clock. Three-phase clocking gives two thirds of it. */
export const TOP_CLOCK_HZ = 30_000_000;
export const MOST_DIVISION = 0x1_0000;
/** The least that a pin command is taken to last. Repeating one is the engine's only way to wait. */
const PIN_COMMAND_NS = 150;

/** Never faster than `clockHz`. */
export function setClock(topHz: number, clockHz: number): number[] {
  const divisor = Math.ceil(topHz / clockHz) - 1;
  return [OP.setDivisor, divisor & 0xff, divisor >> 8];
}

export const held = (command: readonly number[], nanoseconds: number): number[] =>
  Array.from({ length: Math.ceil(nanoseconds / PIN_COMMAND_NS) }, () => command).flat();

/** Pins 0 to 7 are AD0 to AD7, and 8 to 15 are AC0 to AC7. All start as inputs. */
export class Mpsse {
  /** Of the general-purpose pins only. */
  private levels = 0;
  private outputs = 0;

  constructor(readonly link: Link) {}

  /** @param openDrain The low pins that only pull down; undefined for a chip that cannot do that. */
  async start(openDrain: number | undefined): Promise<void> {
    const marker = Uint8Array.of(0xfa, OP.invalid);
    await this.link.request(Uint8Array.of(OP.invalid, OP.flush), upTo(marker));
    const drive = openDrain === undefined ? [] : [OP.driveOnlyZero, openDrain, 0];
    const inputs = [OP.setLow, 0, 0, OP.setHigh, 0, 0];
    await this.confirm([OP.noLoopback, OP.noDivideBy5, OP.noAdaptiveClock, ...inputs, ...drive]);
  }

  /** Sets a bus's lines, and keeps the general-purpose pins that share their port. */
  lines(levels: number, outputs: number): number[] {
    return [OP.setLow, (this.levels | levels) & 0xff, (this.outputs | outputs) & 0xff];
  }

  run(commands: readonly number[], replyLength: number, wireMs = 0): Promise<Buffer> {
    return exchange(this.link, Uint8Array.from([...commands, OP.flush]), replyLength, wireMs);
  }

  /** Waits until `commands` have been carried out, and gives the levels of the low pins after them. */
  async confirm(commands: readonly number[]): Promise<number> {
    return (await this.run([...commands, OP.getLow], 1)).readUInt8(0);
  }

  pins(bus: BusLines): Pins {
    const refuses = (pin: number) => {
      if (!Number.isInteger(pin) || pin < 0 || pin > 15)
        return 'the pins are 0 to 7 (AD0 to AD7) and 8 to 15 (AC0 to AC7)';
      return bus.mask & (1 << pin) ? `pin ${pin} (AD${pin}) is used for ${bus.name}` : undefined;
    };
    return {
      refuses,
      set: (pin, level) => onPin(this.link, refuses(pin), () => this.setPin(pin, level, bus)),
      get: (pin) =>
        onPin(this.link, refuses(pin), async () => {
          const levels = await this.run([OP.getLow, OP.getHigh], 2);
          return levels.readUInt16LE(0) & (1 << pin) ? 'high' : 'low';
        }),
    };
  }

  private async setPin(pin: number, level: PinLevel, bus: BusLines): Promise<'ok'> {
    const bit = 1 << pin;
    // The latch of a pin that is being released is left alone, so that it does not dip first.
    if (level !== 'release') this.levels = level === 'high' ? this.levels | bit : this.levels & ~bit;
    this.outputs = level === 'release' ? this.outputs & ~bit : this.outputs | bit;
    await this.confirm(pin < 8 ? bus.idle() : [OP.setHigh, this.levels >> 8, this.outputs >> 8]);
    return 'ok';
  }
}

/** The pins that a bus takes for itself. */
export interface BusLines {
  readonly name: string;
  readonly mask: number;
  /** The command that sets the low port between transfers. */
  idle(): number[];
}
