// FTDI's MPSSE at the level of pins: commands go in, and timed edges come out. Data opcodes are decoded from
// their bit fields, so that the model follows a wrong opcode as the chip would.

/** What is wired to the pins. */
export interface Board {
  /** Gives the level of all sixteen pins, from those that the engine drives high and low. */
  settle(high: number, low: number): number;
}

const [WRITE_FALLING, BIT_MODE, READ_FALLING, LSB_FIRST, WRITES, READS] = [1, 2, 4, 8, 0x10, 0x20];
const ARGUMENTS: Record<number, number> = { 0x80: 2, 0x82: 2, 0x86: 2, 0x9e: 2 };
const PIN_COMMAND_NS = 150;
const [CLOCK, DATA_OUT, DATA_IN] = [1, 2, 4];

export class MpsseModel {
  /** Filled while it is an array. */
  edges: { ns: number; levels: number }[] | undefined;
  levels = 0xffff;
  outputs = 0;
  private latch = 0;
  private onlyZero = 0;
  private clocking = { divisor: 0, slow: true, threePhase: false };
  private ns = 0;
  private input: number[] = [];
  private replies: number[] = [];

  constructor(
    private readonly board: Board,
    private readonly chip: 'FT232H' | 'FT2232H',
  ) {}

  /** Entering MPSSE mode. */
  reset() {
    [this.outputs, this.input, this.replies] = [0, [], []];
    this.clocking = { divisor: 0, slow: true, threePhase: false };
    this.step(PIN_COMMAND_NS);
  }

  /** Gives the replies that have been flushed. */
  run(bytes: Uint8Array) {
    const flushed: number[] = [];
    const input = [...this.input, ...bytes];
    let at = 0;
    for (let length; at + (length = this.lengthOf(input, at)) <= input.length; at += length) {
      if (input[at] === 0x87) flushed.push(...this.replies.splice(0));
      else this.execute(input.slice(at, at + length));
    }
    this.input = input.slice(at);
    return flushed;
  }

  /** The recorded edges as a value change dump, with a wire for each named pin. */
  vcd(wires: Record<string, number>) {
    const named = Object.entries(wires);
    const start = this.edges![0]!.ns;
    const changes = this.edges!.map(({ ns, levels }) => {
      const values = named.map(([name, pin]) => `${(levels >> pin) & 1}${name}`);
      return `#${Math.round((ns - start) / 10)} ${values.join(' ')}`;
    });
    const header = named.map(([name]) => `$var wire 1 ${name} ${name} $end`);
    const end = `#${Math.round((this.ns - start) / 10) + 1000}`;
    return ['$timescale 10 ns $end', ...header, '$enddefinitions $end', ...changes, end, ''].join('\n');
  }

  record() {
    this.edges = [{ ns: this.ns, levels: this.levels }];
    this.ns += 1000;
  }

  private lengthOf(input: number[], at: number) {
    const [op = 0x87, low = 0, high = 0] = input.slice(at, at + 3);
    if (op === 0x9e && this.chip !== 'FT232H') return 1;
    if (op & 0x80) return 1 + (ARGUMENTS[op] ?? 0);
    if (op & BIT_MODE) return op & WRITES ? 3 : 2;
    return 3 + (op & WRITES ? low + 256 * high + 1 : 0);
  }

  private execute([op = 0, first = 0, second = 0, ...data]: number[]) {
    if (!(op & 0x80)) {
      if (op & BIT_MODE) return this.shift(op, second, first + 1);
      for (let i = 0; i <= first + 256 * second; i++) this.shift(op, data[i] ?? 0, 8);
    } else if (op === 0x80 || op === 0x82) {
      const [shift, kept] = op === 0x80 ? [0, 0xff00] : [8, 0x00ff];
      this.latch = (this.latch & kept) | (first << shift);
      // Nothing promises that levels and directions change together, so the levels are shown first.
      this.step(0);
      this.outputs = (this.outputs & kept) | (second << shift);
      this.step(PIN_COMMAND_NS);
    } else if (op === 0x81 || op === 0x83) {
      this.step(PIN_COMMAND_NS);
      this.replies.push(op === 0x81 ? this.levels & 0xff : this.levels >> 8);
    } else if (op === 0x86) this.clocking.divisor = first + 256 * second;
    else if (op === 0x8a || op === 0x8b) this.clocking.slow = op === 0x8b;
    else if (op === 0x8c || op === 0x8d) this.clocking.threePhase = op === 0x8c;
    else if (op === 0x9e && this.chip === 'FT232H') this.onlyZero = first + 256 * second;
    else if (op !== 0x85 && op !== 0x97) this.replies.push(0xfa, op);
  }

  private shift(op: number, byte: number, bits: number) {
    const { divisor, slow, threePhase } = this.clocking;
    const phase = ((divisor + 1) * 1000) / (slow ? 12 : 60);
    let got = 0;
    for (let i = 0; i < bits; i++) {
      const bit = (byte >> (op & LSB_FIRST ? i : 7 - i)) & 1;
      const put = () => op & WRITES && (this.latch = (this.latch & ~DATA_OUT) | (bit ? DATA_OUT : 0));
      // Data that is to change on the second edge of a clock is already there before the first.
      const early = Boolean(op & WRITE_FALLING) === !(this.latch & CLOCK);
      if (early) put();
      this.step(phase);
      for (const edge of ['first', 'second']) {
        const falling = Boolean(this.latch & CLOCK);
        if (falling === Boolean(op & READ_FALLING)) got = (got << 1) | (this.levels & DATA_IN ? 1 : 0);
        this.latch ^= CLOCK;
        if (edge === 'first' && !early) put();
        this.step(edge === 'first' || threePhase ? phase : 0);
      }
    }
    // In bit mode the rest of the byte is whatever was in the shift register.
    if (op & READS) this.replies.push(((0xff << bits) & 0xff) | got);
  }

  private step(ns: number) {
    const levels = this.board.settle(this.latch & this.outputs & ~this.onlyZero, ~this.latch & this.outputs);
    if (levels !== this.levels) this.edges?.push({ ns: this.ns, levels });
    this.levels = levels;
    this.ns += ns;
  }
}
