// I2C on the MPSSE: AD0 is SCL, and SDA is AD1 (out) joined to AD2 (in).

import type { I2cBus } from '../../bus';
import { BusError } from '../../bus-error';
import { noAck, refusedByte } from '../../link/faults';
import { heldLow } from '../native/faults';
import { i2cOver } from '../native/usb';
import { held, OP, setClock, TOP_CLOCK_HZ, type BusLines, type Mpsse } from './mpsse';

const [SCL, SDA_OUT, SDA_IN] = [0x01, 0x02, 0x04];
export const I2C_PINS = SCL | SDA_OUT | SDA_IN;
const MOST_BYTES = 1024;
const NOTHING = new Uint8Array();

function stuckLine(levels: number, reached: 'no' | 'maybe'): BusError | undefined {
  if (!(levels & SCL)) return heldLow('SCL', reached);
  return levels & SDA_IN ? undefined : heldLow('SDA', reached);
}

class Controller implements BusLines {
  readonly name = 'I2C';
  readonly mask = I2C_PINS;

  constructor(
    private readonly mpsse: Mpsse,
    private readonly clockHz: number,
  ) {}

  /** Both lines are inputs, so that an FT2232H, which has no open drain, drives neither. */
  idle(): number[] {
    return this.mpsse.lines(SCL | SDA_OUT, 0);
  }

  /** Writes `out`, unless there is only something to read, then reads `length` bytes. */
  async transfer(address: number, out: Uint8Array, length: number): Promise<Uint8Array | BusError> {
    // A low SDA would pass for ACKs and zeros.
    const stuck = stuckLine(await this.mpsse.confirm(this.idle()), 'no');
    if (stuck) return stuck;
    const outcome = await this.converse(address, out, length);
    const stop = [this.sdaLow('low'), this.sdaLow('high'), this.idle()].flatMap((step) => this.hold(step));
    return stuckLine(await this.mpsse.confirm(stop), 'maybe') ?? outcome;
  }

  private async converse(address: number, out: Uint8Array, length: number): Promise<Uint8Array | BusError> {
    const writes = out.length > 0 || length === 0;
    const refusal = writes
      ? ((await this.call(address, 0, false)) ?? (await this.sendAll(address, out)))
      : undefined;
    if (refusal || length === 0) return refusal ?? NOTHING;
    return (await this.call(address, 1, writes)) ?? this.receive(length);
  }

  /** START, and the address byte. */
  private async call(address: number, direction: 0 | 1, again: boolean): Promise<BusError | undefined> {
    const commands = [
      ...(again ? [...this.hold(this.sdaFree('low')), ...this.hold(this.sdaFree('high'))] : []),
      ...this.hold(this.sdaLow('high')),
      OP.getLow,
      ...this.hold(this.sdaLow('low')),
      ...this.send((address << 1) | direction),
    ];
    const reply = await this.mpsse.run(commands, 2);
    if (reply.readUInt8(0) & SDA_IN) {
      return new BusError('protocol', 'AD2 does not follow AD1', 'Join AD1 and AD2: both are SDA.', 'no');
    }
    return reply.readUInt8(1) & 1 ? noAck(address) : undefined;
  }

  /** A round trip for each byte, because the engine cannot stop a batch at a NACK. */
  private async sendAll(address: number, bytes: Uint8Array): Promise<BusError | undefined> {
    for (const [index, byte] of bytes.entries()) {
      const nacked = (await this.mpsse.run(this.send(byte), 1)).readUInt8(0) & 1;
      if (nacked) return refusedByte(address, index ? 'maybe' : 'no');
    }
    return undefined;
  }

  private async receive(length: number): Promise<Uint8Array> {
    const take = [...this.sdaFree('low'), OP.bytesInRising, 0, 0];
    const acked = [...take, ...this.sdaLow('low'), OP.bitsOutFalling, 0, 0x00];
    const last = [...take, OP.bitsOutFalling, 0, 0xff];
    const commands = Array.from({ length }, (_, index) => (index < length - 1 ? acked : last)).flat();
    return Uint8Array.from(await this.mpsse.run(commands, length, (length * 9000) / this.clockHz));
  }

  /** Its reply holds the ACK in bit 0. */
  private send(byte: number): number[] {
    return [
      ...this.sdaLow('low'),
      OP.bytesOutFalling,
      0,
      0,
      byte,
      ...this.sdaFree('low'),
      OP.bitsInRising,
      0,
    ];
  }

  private sdaLow(clock: 'high' | 'low'): number[] {
    return this.mpsse.lines(clock === 'high' ? SCL : 0, SCL | SDA_OUT);
  }

  private sdaFree(clock: 'high' | 'low'): number[] {
    return this.mpsse.lines((clock === 'high' ? SCL : 0) | SDA_OUT, SCL);
  }

  /** For half a clock period. */
  private hold(command: number[]): number[] {
    return held(command, 0.5e9 / this.clockHz);
  }
}

export async function startI2c(mpsse: Mpsse, clockHz: number): Promise<{ i2c: I2cBus; lines: BusLines }> {
  const controller = new Controller(mpsse, clockHz);
  // Three phases keep SDA steady across both edges of SCL.
  await mpsse.confirm([OP.threePhase, ...setClock((TOP_CLOCK_HZ * 2) / 3, clockHz), ...controller.idle()]);
  const limits = { leastWrite: 0, maxWrite: MOST_BYTES, maxRead: MOST_BYTES } as const;
  return { lines: controller, i2c: i2cOver(mpsse.link, limits, (...call) => controller.transfer(...call)) };
}
