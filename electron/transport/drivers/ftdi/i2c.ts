// I2C transfers on the MPSSE.

import type { I2cBus } from '../../bus';
import { BusError } from '../../bus-error';
import { noAck, refusedByte } from '../../link/faults';
import { heldLow } from '../native/faults';
import { i2cOver } from '../native/usb';
import { I2C_PINS, SCL, SDA_IN, Signals } from './i2c-signals';
import { OP, setClock, TOP_CLOCK_HZ, type BusLines, type Mpsse } from './mpsse';

const MOST_BYTES = 1024;
/** Bytes read in one round trip. Waits are repeated commands, so at a slow clock each byte takes kilobytes. */
const BATCH_BYTES = 32;
/** Generous: a pin command can last several times as long as it is taken to. */
const PERIODS_A_BYTE = 30;
/** A chip lets go of SDA within the rest of a byte and its ACK. */
const CLEARING_STOPS = 9;
const NOTHING = new Uint8Array();

const STRETCHED = new BusError(
  'protocol',
  'a chip stretched the I2C clock',
  'An FTDI adapter cannot wait for it. Lower "i2cClockHz", check the pull-up on SCL, or use another bridge.',
  'maybe',
);

function stuckLine(levels: number, reached: 'no' | 'maybe'): BusError | undefined {
  if (!(levels & SCL)) return heldLow('SCL', reached);
  return levels & SDA_IN ? undefined : heldLow('SDA', reached);
}

const clocked = (...levels: number[]): boolean => levels.every((one) => one & SCL);

class Controller {
  constructor(
    private readonly mpsse: Mpsse,
    private readonly signals: Signals,
    private readonly clockHz: number,
  ) {}

  /** Writes `out`, unless there is only something to read, then reads `length` bytes. */
  async transfer(address: number, out: Uint8Array, length: number): Promise<Uint8Array | BusError> {
    // A low SDA would pass for ACKs and zeros.
    const stuck = stuckLine(await this.mpsse.confirm(this.signals.pull(0)), 'no');
    if (stuck) return stuck;
    const outcome = await this.converse(address, out, length);
    const [before = 0, after = 0] = await this.mpsse.run(this.signals.stop(), 2);
    if (outcome !== STRETCHED && clocked(before)) return stuckLine(after, 'maybe') ?? outcome;
    await this.clear();
    return STRETCHED;
  }

  private async converse(address: number, out: Uint8Array, length: number): Promise<Uint8Array | BusError> {
    const writes = out.length > 0 || length === 0;
    if (writes) {
      // Even a refused byte may have been acted on: a chip that is told to reset often does so before its ACK.
      const refused = refusedByte(address, length ? 'no' : 'maybe');
      let fault = await this.call(address, 0, false);
      for (const byte of out) fault ??= await this.send(byte, refused);
      if (fault || length === 0) return fault ?? NOTHING;
    }
    return (await this.call(address, 1, writes)) ?? this.receive(length);
  }

  /** START, and the address byte. */
  private async call(address: number, direction: 0 | 1, again: boolean): Promise<BusError | undefined> {
    const [before = 0, after = 0] = await this.mpsse.run(this.signals.start(again), 2);
    if (!clocked(before)) return STRETCHED;
    if (after & SDA_IN) {
      return new BusError('protocol', 'AD2 does not follow AD1', 'Join AD1 and AD2: both are SDA.', 'no');
    }
    return this.send((address << 1) | direction, noAck(address));
  }

  /**
   * The engine cannot stop a batch. So the first bit has a round trip of its own, or a chip that missed it would
   * take the rest for another byte, and so has the ACK.
   */
  private async send(byte: number, ifRefused: BusError): Promise<BusError | undefined> {
    const { mpsse, signals } = this;
    if (!clocked(...(await mpsse.run(signals.watchedBit(byte >> 7), 1)))) return STRETCHED;
    const [ack = 0] = await mpsse.run([...signals.sendRest(byte), ...signals.watchedBit(1)], 1);
    if (!clocked(ack)) return STRETCHED;
    return ack & SDA_IN ? ifRefused : undefined;
  }

  private async receive(length: number): Promise<Uint8Array | BusError> {
    const { mpsse, signals } = this;
    const take = (nack: number) =>
      [signals.watchedBit(1), signals.receiveRest(), signals.watchedBit(nack)].flat();
    const [acked, last] = [take(0), take(1)];
    const data = new Uint8Array(length);
    for (let at = 0; at < length; at += BATCH_BYTES) {
      const count = Math.min(BATCH_BYTES, length - at);
      const commands = Array.from({ length: count }, (_, i) => (at + i < length - 1 ? acked : last)).flat();
      const reply = await mpsse.run(commands, 3 * count, (count * PERIODS_A_BYTE * 1000) / this.clockHz);
      for (let i = 0; i < count; i++) {
        const [first = 0, rest = 0, ack = 0] = reply.subarray(3 * i);
        if (!clocked(first, ack)) return STRETCHED;
        data[at + i] = (first & SDA_IN ? 0x80 : 0) | (rest & 0x7f);
      }
    }
    return data;
  }

  /** A chip that missed a clock may be left holding SDA. Each try at a STOP gives it one more. */
  private async clear(): Promise<void> {
    const deadline = performance.now() + this.mpsse.link.timeoutMs;
    for (let stops = 0; stops < CLEARING_STOPS && performance.now() < deadline;) {
      const levels = await this.mpsse.confirm([]);
      if (!clocked(levels)) continue;
      if (levels & SDA_IN) return;
      await this.mpsse.run(this.signals.stop(), 2);
      stops++;
    }
  }
}

export async function startI2c(mpsse: Mpsse, clockHz: number): Promise<{ i2c: I2cBus; lines: BusLines }> {
  const signals = new Signals(mpsse, clockHz);
  const controller = new Controller(mpsse, signals, clockHz);
  const lines = { name: 'I2C', mask: I2C_PINS, idle: () => signals.pull(0) };
  // Three phases keep SDA steady across both edges of SCL.
  await mpsse.confirm([OP.threePhase, ...setClock((TOP_CLOCK_HZ * 2) / 3, clockHz), ...lines.idle()]);
  const limits = { leastWrite: 0, maxWrite: MOST_BYTES, maxRead: MOST_BYTES } as const;
  return { lines, i2c: i2cOver(mpsse.link, limits, (...call) => controller.transfer(...call)) };
}
