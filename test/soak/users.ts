// Those who share the bench in the soak: a person, a script and a program. Each notes what it asked for and was told.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../../src-shared/api';
import { RegbenchError } from '../../src-shared/util/errors';
import { HALVES, HIDDEN, PLAIN, type Event } from './chip';
import { keyOf, nameOf, type Ledger } from './judge';

type Call = Client['call'];

export const WATCHED = ['TICKS', 'P0', 'H0', 'FIFO'];
const WHOLE = [...PLAIN, ...HIDDEN];
const READABLE = [...WHOLE, 'PAIR', 'TICKS', 'TICKS', 'FIFO'];

/** A bus fault, or the end of a job or a hold that it brought. Any other error fails the soak. */
export function forgive(error: unknown) {
  const expected =
    error instanceof RegbenchError &&
    (error.kind === 'bus' || error.kind === 'cancelled' || error.message.includes('hold on the bus'));
  if (!expected) throw error;
}

let serial = 0;

export class User {
  constructor(
    private readonly call: Call,
    private readonly ledger: Ledger,
    private readonly chipLog: Event[],
    private state: number,
  ) {}

  async click() {
    const roll = this.below(1000);
    if (roll < 400) await this.read();
    else if (roll < 800) await this.write();
    else if (roll < 900) await this.stage();
    else if (roll < 920) await this.call('registers.readAll', {});
    else if (roll < 997) await this.look();
    else await this.call('session.disconnect', {});
    await this.pause();
  }

  async runScript() {
    const writes = Array.from({ length: 8 }, () => this.newWrite());
    const text = writes.map(({ path, value }) => `write ${path} ${value}\nread ${this.newRead()}`).join('\n');
    const from = this.chipLog.length;
    await this.call('script.run', { text }).catch(forgive);
    const { results } = await this.call('script.state', {});
    const done = new Set(results.filter(({ status }) => status === 'done').map(({ line }) => line));
    this.confirm(writes.filter((_, i) => done.has(2 * i + 1)));
    this.saw((await this.call('script.readings', {})).readings, from);
    await this.pause();
  }

  /** Sends calls without waiting for the last, and now and then holds the bus. */
  async runProgram() {
    const holds = this.below(20) === 0;
    if (holds) await this.call('session.hold', {});
    const calls = Array.from({ length: 1 + this.below(3) }, () =>
      this.below(2) ? this.read() : this.write(),
    );
    await Promise.all(calls.map((call) => call.catch(forgive)));
    if (holds) await this.call('session.release', {});
    await this.pause();
  }

  /** Gives the index that the next sample will have. */
  async lookAtWatch(from: number) {
    const { paths, samples } = await this.call('watch.samples', { from, count: 10_000 });
    for (const { values } of samples)
      this.saw(
        values.flatMap((value, i) => (value ? { path: paths[i]!, raw: value.raw } : [])),
        0,
      );
    return (samples.at(-1)?.index ?? from - 1) + 1;
  }

  private async read() {
    const from = this.chipLog.length;
    this.saw(await this.call('registers.read', { paths: [this.newRead()] }), from);
  }

  private async write() {
    const values = [this.newWrite()];
    await this.call('registers.write', { values, verify: this.below(8) === 0 });
    this.confirm(values);
  }

  /** What an earlier failure left on the stage goes out with these. */
  private async stage() {
    const values = [PLAIN, HIDDEN].map((names) => this.newWrite(names));
    await this.call('staged.set', { values });
    await this.call('staged.write', {});
    this.confirm(values);
  }

  /** What the table shows as read, which may be from any time in the round. */
  private async look() {
    for (const { path, value } of await this.call('mirror.get', { paths: READABLE }))
      if (value.state === 'read') this.saw([{ path, raw: value.raw }], 0);
  }

  private newRead() {
    const name = this.pick(READABLE);
    if (name === 'FIFO') this.ledger.pops++;
    return name;
  }

  private newWrite(names = [...WHOLE, ...Object.keys(HALVES)]) {
    const path = this.pick(names);
    // An odd factor spreads the serial numbers over every byte, and repeats none.
    const value = path in HALVES ? (++serial % 0xffff) + 1 : Math.imul(++serial, 0x9e3779b1) >>> 0;
    this.ledger.asked.add(keyOf(path, value));
    return { path, value };
  }

  private confirm(writes: { path: string; value: number }[]) {
    for (const { path, value } of writes) this.ledger.confirmed.add(keyOf(path, value));
  }

  private saw(readings: readonly { path: string; raw: string }[], from: number) {
    for (const { path, raw } of readings)
      this.ledger.shown.push({ name: nameOf(path), value: Number(raw), from, to: this.chipLog.length });
  }

  private async pause() {
    if (this.below(2)) await sleep(1 + this.below(6));
  }

  private pick(names: string[]) {
    return names[this.below(names.length)]!;
  }

  private below(limit: number) {
    this.state = (Math.imul(this.state, 1103515245) + 12345) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }
}
