// An Arm JTAG-DP with one MEM-AP and some RAM, on OpenOCD's remote_bitbang protocol. It lets the real OpenOCD
// make real memory accesses, and records the address and width of each.

import { fromBytes, toBytes } from '../../src-shared/util/bits';
import { listenOnLoopback } from './tcp-tap';

export const RAM_BASE = 0x2000_0000;
export const ID_CODE = 0x4ba00477;

/** The next state of the TAP for TMS low and high. `dr` and `ir` share their names here. */
const NEXT: Record<string, [string, string]> = {
  reset: ['idle', 'reset'],
  idle: ['idle', 'select-dr'],
  'select-dr': ['capture', 'select-ir'],
  'select-ir': ['capture', 'reset'],
  capture: ['shift', 'exit1'],
  shift: ['shift', 'exit1'],
  exit1: ['pause', 'update'],
  pause: ['pause', 'exit2'],
  exit2: ['shift', 'update'],
  update: ['idle', 'select-dr'],
};
const [DPACC, APACC, IDCODE] = [0xa, 0xb, 0xe];
const [ACK_OK, STICKY_ERROR, POWER_REQUESTS] = [0b010n, 0x20, 0x5000_0000];

export class JtagTarget {
  readonly ram = new Uint8Array(0x2000);
  readonly accesses: { kind: 'read' | 'write'; address: number; size: number }[] = [];
  private tap = { state: 'reset', scansIr: false, ir: IDCODE, bits: 0n, length: 1, clock: false };
  private dp = { control: 0, select: 0, result: 0, error: false };
  private ap = { csw: 0, tar: 0 };

  /** Takes remote_bitbang commands, and gives the TDO samples that they ask for. */
  run(commands: Uint8Array) {
    let samples = '';
    for (const command of commands) {
      if (command === 0x52) samples += this.tap.bits & 1n;
      if (command < 0x30 || command > 0x37) continue;
      if (command & 4 && !this.tap.clock) this.tick((command >> 1) & 1, command & 1);
      this.tap.clock = Boolean(command & 4);
    }
    return samples;
  }

  private tick(tms: number, tdi: number) {
    const { tap } = this;
    if (tap.state.startsWith('select')) tap.scansIr = tap.state === 'select-ir';
    if (tap.state === 'capture') [tap.bits, tap.length] = this.capture();
    if (tap.state === 'shift') tap.bits = (tap.bits >> 1n) | (BigInt(tdi) << BigInt(tap.length - 1));
    tap.state = NEXT[tap.state]![tms]!;
    if (tap.state === 'reset') tap.ir = IDCODE;
    if (tap.state !== 'update') return;
    if (tap.scansIr) return void (tap.ir = Number(tap.bits));
    const [reading, register, value] = [
      Boolean(tap.bits & 1n),
      Number(tap.bits & 6n) << 1,
      Number(tap.bits >> 3n),
    ];
    if (tap.ir === DPACC) this.dp.result = this.debugPort(reading, register, value);
    if (tap.ir === APACC && !this.dp.error) {
      this.dp.result = this.accessPort(reading, (this.dp.select & 0xf0) | register, value);
    }
  }

  private capture(): [bigint, number] {
    const { scansIr, ir } = this.tap;
    if (scansIr) return [1n, 4];
    if (ir === IDCODE) return [BigInt(ID_CODE), 32];
    return [0x8, DPACC, APACC].includes(ir) ? [(BigInt(this.dp.result >>> 0) << 3n) | ACK_OK, 35] : [0n, 1];
  }

  private debugPort(reading: boolean, register: number, value: number) {
    const { dp } = this;
    if (!reading && register === 8) dp.select = value;
    if (register !== 4) return 0;
    if (!reading) dp.control = value & POWER_REQUESTS;
    if (!reading && value & STICKY_ERROR) dp.error = false;
    return dp.control | (dp.control << 1) | (dp.error ? STICKY_ERROR : 0);
  }

  private accessPort(reading: boolean, register: number, value: number) {
    const { ap } = this;
    // Packed transfers are not offered: that bit of CSW does not stick.
    if (register === 0x00) return reading ? ap.csw | 0x40 : (ap.csw = value & ~0x20);
    if (register === 0x04) return reading ? ap.tar : (ap.tar = value);
    if (register === 0xfc) return 0x2477_0011;
    if (register !== 0x0c) return 0;
    const [size, at, lane] = [1 << (ap.csw & 7), ap.tar - RAM_BASE, 8 * (ap.tar & 3)];
    this.dp.error = at < 0 || at + size > this.ram.length;
    if (this.dp.error) return 0;
    this.accesses.push({ kind: reading ? 'read' : 'write', address: ap.tar, size });
    if (ap.csw & 0x10) ap.tar += size;
    if (!reading) this.ram.set(toBytes(BigInt(value >>> lane), size, 'little'), at);
    return Number(fromBytes(this.ram.subarray(at, at + size), 'little')) << lane;
  }

  listen() {
    return listenOnLoopback((socket) => socket.on('data', (commands) => socket.write(this.run(commands))));
  }
}
