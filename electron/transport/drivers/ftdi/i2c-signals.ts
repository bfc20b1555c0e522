// The MPSSE commands for each part of an I2C transfer: AD0 is SCL, and SDA is AD1 (out) joined to AD2 (in).
//
// The engine shifts bits without looking at SCL, so a chip that stretches the clock would miss some. Chips
// stretch just before and just after an ACK. Those clocks are therefore made with pin commands, and each
// replies with the levels of the pins at a moment when SCL should be high.

import { held, OP, type Mpsse } from './mpsse';

export const [SCL, SDA_OUT, SDA_IN] = [0x01, 0x02, 0x04];
export const I2C_PINS = SCL | SDA_OUT | SDA_IN;
/** As the shift commands count: one less than there are. */
const SEVEN_BITS = 6;

export class Signals {
  constructor(
    private readonly mpsse: Mpsse,
    private readonly clockHz: number,
  ) {}

  /** A line that is not pulled low is an input, because an FT2232H has no open drain. */
  pull(low: number): number[] {
    return this.mpsse.lines((SCL | SDA_OUT) & ~low, low);
  }

  /** Replies with the levels before SDA falls, and after. */
  start(again: boolean): number[] {
    const rise = again ? [...this.hold(SCL, 1 / 2), ...this.hold(0, 1 / 2)] : [];
    return [...rise, OP.getLow, ...this.hold(SDA_OUT, 1 / 2), OP.getLow, ...this.hold(SCL | SDA_OUT, 1 / 2)];
  }

  /** Replies with the levels before SDA rises, and after. */
  stop(): number[] {
    const rise = [...this.hold(SCL | SDA_OUT, 1 / 2), ...this.hold(SDA_OUT, 1 / 2)];
    return [...rise, OP.getLow, ...this.hold(0, 1 / 2), OP.getLow];
  }

  /** One clock, which replies with the levels. A bit of 1 leaves SDA to the chip. */
  watchedBit(bit: number): number[] {
    const sda = bit ? 0 : SDA_OUT;
    const [low, high] = [this.hold(SCL | sda, 1 / 3), this.hold(sda, 1 / 4)];
    return [...low, ...high, OP.getLow, ...high, ...low];
  }

  /** The seven bits after a byte's first. */
  sendRest(byte: number): number[] {
    return [...this.pull(SCL | SDA_OUT), OP.bitsOutFalling, SEVEN_BITS, (byte << 1) & 0xff];
  }

  /** Replies with those seven bits, below one that means nothing. */
  receiveRest(): number[] {
    return [OP.bitsInRising, SEVEN_BITS];
  }

  private hold(low: number, periods: number): number[] {
    return held(this.pull(low), (periods * 1e9) / this.clockHz);
  }
}
