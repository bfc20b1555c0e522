// An MCP2221A at the level of its 64-byte HID reports. Where its sources agree that it misbehaves, so does this.

import type { I2cWires } from './chips';

const [IDLE, NO_ACK, SENDING, AWAITING_RESTART, RECEIVING, MORE, LAST, WEDGED] = [
  0x00, 0x25, 0x41, 0x45, 0x50, 0x54, 0x55, 0x62,
];
const isGpio = (designation: number) => (designation & 7) === 0;

export class Mcp2221Model {
  /** Every report that came in, without its trailing zeros. */
  readonly reports: number[][] = [];
  /** How many polls find the engine still at work, for each step of a transfer. */
  slowness = 0;
  lines = { scl: 1, sda: 1 };
  /** Levels that the outside gives to the GP pins. */
  inputs = [1, 1, 1, 1];
  /** As in the GP settings: bit 4 the output value, bit 3 input, bits 2 to 0 the function. */
  pins = [0x12, 0x13, 0x11, 0x11];
  /** As in the chip settings: bits 7 and 6 the internal reference, bit 5 whether it is used, then the value. */
  dac = 0x88;
  divider = 118;
  state = IDLE;
  /** What "Get SRAM settings" shows, which "Set GPIO output values" does not update. */
  private sram = [...this.pins];
  /** It has made a transfer since reset. */
  used = false;
  private nacked = false;
  private busyPolls = 0;
  private unread = 0;

  constructor(private readonly wires: I2cWires) {}

  answer(report: Uint8Array) {
    this.reports.push([...report.subarray(0, report.findLastIndex(Boolean) + 1)]);
    const reply = new Uint8Array(64);
    const command = (reply[0] = report[0]!);
    if (command === 0x10) this.status(report, reply);
    else if (command >= 0x90 && command <= 0x94) this.transfer(report, reply);
    else if (command === 0x40) this.readData(reply);
    else if (command === 0x50) this.setPins(report, reply);
    else if (command === 0x51) reply.set(this.pinLevels(), 2);
    else if (command === 0x61) this.getSram(reply);
    else if (command !== 0x60) reply[1] = 1;
    else if (report[7]! & 0x80) this.designate([...report.subarray(8, 12)]);
    return reply;
  }

  designate(pins: number[]) {
    [this.pins, this.sram] = [[...pins], [...pins]];
    this.dac &= 0x1f;
  }

  private getSram(reply: Uint8Array) {
    reply[6] = this.dac;
    reply.set(this.sram, 22);
  }

  private status(report: Uint8Array, reply: Uint8Array) {
    if (report[2] === 0x10) {
      this.wires.stop();
      [this.state, this.busyPolls, this.nacked] = [this.used ? IDLE : WEDGED, 0, false];
      reply[2] = 0x10;
    }
    if (report[3] === 0x20) reply[3] = this.state === IDLE ? 0x20 : 0x21;
    if (reply[3] === 0x20) this.divider = report[4]!;
    reply[8] = report[2] === 0x10 ? 0x60 : this.busyPolls-- > 0 ? SENDING : this.state;
    reply[14] = this.divider;
    reply.set([this.nacked ? 0x40 : 0, Number(this.used), this.lines.scl, this.lines.sda], 20);
    reply.set(Buffer.from('A612'), 46);
  }

  private transfer(report: Uint8Array, reply: Uint8Array) {
    const [command, low, high, address] = [...report] as [number, number, number, number];
    const [length, reading] = [low + 256 * high, command === 0x91 || command === 0x93];
    const restarts = command === 0x92 || command === 0x93;
    if (this.busyPolls > 0 || (this.state !== IDLE && !(restarts && this.state === AWAITING_RESTART))) {
      return reply.set([1, this.state], 1);
    }
    if (!length) return;
    if (!reading && length > 60) throw new Error('A write of several reports is not modelled.');
    [this.used, this.busyPolls, this.unread] = [true, this.slowness, length];
    this.nacked = !this.wires.start(address | Number(reading));
    if (this.nacked) this.state = NO_ACK;
    else if (reading) this.state = MORE;
    else {
      this.nacked = !report.subarray(4, 4 + length).every((byte) => this.wires.write(byte));
      this.state = command === 0x94 ? AWAITING_RESTART : IDLE;
    }
    if (this.state === IDLE || this.state === NO_ACK) this.wires.stop();
  }

  private readData(reply: Uint8Array) {
    // Until a chunk is ready, the count and the data are junk.
    if (this.busyPolls > 0 && this.busyPolls-- % 2) return reply.set([0, MORE, 127], 1);
    if (this.busyPolls > 0) return reply.set([0, RECEIVING, 4, 0xde, 0xad, 0xbe, 0xef], 1);
    if (this.state !== MORE) return reply.set([0, this.state, 127], 1);
    const chunk = Array.from({ length: Math.min(60, this.unread) }, () => this.wires.read());
    this.unread -= chunk.length;
    reply.set([0, this.unread ? MORE : LAST, chunk.length, ...chunk], 1);
    if (this.unread) return void (this.busyPolls = this.slowness);
    this.wires.stop();
    this.state = IDLE;
  }

  private setPins(report: Uint8Array, reply: Uint8Array) {
    this.pins = this.pins.map((pin, index) => {
      const [alterValue, value, alterDirection, input] = report.subarray(2 + 4 * index);
      reply.fill(isGpio(pin) ? 0 : 0xee, 2 + 4 * index, 6 + 4 * index);
      if (!isGpio(pin)) return pin;
      return (alterValue ? (value ? 0x10 : 0) : pin & 0x10) | (alterDirection ? (input ? 8 : 0) : pin & 8);
    });
  }

  private pinLevels() {
    return this.pins.flatMap((pin, index) => {
      if (!isGpio(pin)) return [0xee, 0xef];
      return pin & 8 ? [this.inputs[index]!, 1] : [pin >> 4, 0];
    });
  }
}
