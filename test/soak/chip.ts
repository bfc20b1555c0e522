// The chip of the soak: 32-bit words, direct and behind a command port, with a log of all that it took and sent.

import type { I2cChip } from '../rigs/chips';
import { niCsv } from '../support/maps';

export const PLAIN = ['P0', 'P1', 'P2', 'P3'];
export const HIDDEN = ['H0', 'H1', 'H2'];
/** The halves of `PAIR`, so that writing one takes a read-modify-write. */
export const HALVES = { LOW: 0, HIGH: 16 };
export const PORT = ['INDEX', 'DATA', 'COMMAND', 'BUSY'];
/** By address. The FIFO lies where a careless burst would cross it. */
const DIRECT = [...PLAIN, 'FIFO', 'TICKS', 'PAIR', ...PORT];
const [FETCH, STORE] = [1, 2];

export const map = niCsv([
  ...DIRECT.map((name, address) => ({
    name,
    address,
    width: 32,
    fields:
      name === 'PAIR'
        ? Object.entries(HALVES).map(([half, lsb]) => ({ name: half, lsb, width: 16 }))
        : undefined,
  })),
  ...HIDDEN.map((name, address) => ({ name, address, width: 32, group: 'Deep', indirect: true })),
]);

export const benchOn = (port: string) => ({
  maps: ['chip.csv'],
  bridges: { adapter: { type: 'i2cdriver', port, timeout: '30ms' } },
  devices: {
    Chip: { i2c: { address: 0x48 }, autoIncrement: true, groups: { Deep: { sequence: 'window' } } },
  },
  sequences: {
    window: {
      preset: 'command',
      index: 'INDEX',
      data: 'DATA',
      command: 'COMMAND',
      readCommand: FETCH,
      writeCommand: STORE,
      busy: 'BUSY',
      timeout: '30s',
    },
  },
  overrides: { FIFO: { access: 'RO', readEffect: 'modify' }, TICKS: { access: 'RO', volatile: true } },
});

export interface Event {
  op: 'took' | 'sent';
  name: string;
  value: number;
  /** Of a write: what the word held, and how long the trace file was when the last byte came. */
  before?: number;
  traced?: number;
}

export class SoakChip implements I2cChip {
  readonly bytes = new Uint8Array();
  readonly log: Event[] = [];
  private readonly words: Record<string, number> = {};
  private address: number | undefined;
  private passed = 0;
  private shifter = 0;
  private serial = 0;
  /** The hidden word that `DATA` holds a copy of. */
  private fetched: string | undefined;

  constructor(private readonly traceLength: () => number) {}

  start(direction: 'read' | 'write') {
    if (direction === 'write') this.address = undefined;
    this.passed = 0;
    return true;
  }

  write(byte: number) {
    if (this.address === undefined) {
      this.address = byte;
    } else {
      this.shifter = ((this.shifter << 8) | byte) >>> 0;
      if (++this.passed % 4 === 0) this.take(this.next(), this.shifter);
    }
    return true;
  }

  read() {
    const place = this.passed++ % 4;
    if (place === 0) this.shifter = this.give(this.next());
    return (this.shifter >>> (24 - 8 * place)) & 0xff;
  }

  stop() {}

  private next() {
    const address = this.address ?? 0;
    this.address = address + 1;
    return DIRECT[address] ?? `@${address}`;
  }

  private take(name: string, value: number) {
    const { words } = this;
    this.log.push({ op: 'took', name, value, before: words[name] ?? 0, traced: this.traceLength() });
    words[name] = value;
    if (name === 'DATA') this.fetched = undefined;
    if (name !== 'COMMAND') return;
    const hidden = HIDDEN[words.INDEX ?? 0] ?? `hidden ${words.INDEX}`;
    words.BUSY = this.serial++ % 2;
    if (value === STORE) this.take(hidden, words.DATA ?? 0);
    else [words.DATA, this.fetched] = [words[hidden] ?? 0, hidden];
  }

  private give(name: string) {
    // These two never give the same value twice, so a reply that comes late cannot pass for a fresh one.
    const value = name === 'FIFO' || name === 'TICKS' ? 0x8000_0000 + this.serial++ : (this.words[name] ?? 0);
    this.log.push({ op: 'sent', name, value });
    if (name === 'DATA' && this.fetched) this.log.push({ op: 'sent', name: this.fetched, value });
    if (name === 'BUSY') this.words.BUSY = 0;
    return value;
  }
}
