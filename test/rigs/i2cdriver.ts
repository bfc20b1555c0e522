// An I2CDriver, written from the behaviour of firmware/main.fs in github.com/jamesbowman/i2cdriver.
//
// For a soak, give `chaos`. Afterwards `i2c.log` has every message on the bus, with each byte that a chip was
// sent or gave; `narrow.stored` every byte that the chip at 0x48 stored; `sent` each reply and its fate.

import { type Emit, type Firmware, startAdapter, take } from './adapter';
import { contractChips, type I2cChip, type I2cWires } from './chips';
import type { Pty } from './pty';

export interface Chaos {
  seed: number;
  /** The chance, for each reply, that it is lost, late or cut short, or that the port vanishes. */
  drop?: number;
  delay?: number;
  cut?: number;
  vanish?: number;
  /** How late. Later replies wait behind it, as on a wire. */
  delayMs?: number;
  /** How long the port is gone. It returns at the same path. */
  awayMs?: number;
}

const MISHAPS = ['drop', 'delay', 'cut', 'vanish'] as const;
export type Fate = (typeof MISHAPS)[number] | 'delivered';

interface State {
  khz: number;
  pullUps: number;
  /** Set it to model a chip that holds SDA low. */
  stuck: 'no' | 'until reset' | 'for good';
}

function* firmware(emit: Emit, wires: I2cWires, state: State): Firmware {
  const report = (ack: boolean) => emit(0x30 | (state.stuck === 'no' ? Number(ack) : 2));
  const read = (count: number) => {
    for (let i = 0; i < count; i++) emit(wires.read());
  };
  const lines = () => [Number(state.stuck === 'no'), Number(!wires.busy)] as const;
  for (;;) {
    const byte = yield;
    const command = String.fromCharCode(byte);
    // A block is buffered whole, goes on past a NACK, and reports on its last byte.
    if (byte >= 0xc0) report((yield* take(byte - 0xbf)).map((data) => wires.write(data)).at(-1)!);
    else if (byte >= 0x80) read(byte - 0x7f);
    else if (command === 'a') read(yield);
    else if (command === 'e') emit(yield);
    else if (command === 'p') wires.stop();
    else if (command === 'u') state.pullUps = yield;
    else if (command === '1' || command === '4') state.khz = Number(command) * 100;
    else if (command === 's') {
      const address = yield;
      report(state.stuck === 'no' && wires.start(address));
    } else if (command === 'x') {
      wires.stop();
      if (state.stuck === 'until reset') state.stuck = 'no';
      emit(0x30 | (lines()[0] << 1) | lines()[1]);
    } else if (command === 'J') {
      emit(`[${`93 00 00 d8 ${wires.busy && state.stuck === 'no' ? 'c1' : '00'}`.padEnd(78)}]`);
    } else if (command === '?') {
      const status = `i2cdriver1 DO01ABCD 000000061 5.012 000 24.5 I ${lines().join(' ')} ${state.khz}`;
      emit(`[${`${status} ${state.pullUps.toString(16).padStart(2, '0')} ffff`.padEnd(78)}]`);
    }
  }
}

/** Decides the fate of each reply, and keeps the replies in order. */
class Weather {
  readonly sent: { bytes: number[]; fate: Fate }[] = [];
  private random = 0;
  private chaos: Chaos | undefined;
  private waiting: number[] | undefined;
  private readonly timers = new Set<ReturnType<typeof setTimeout>>();

  set(chaos: Chaos | undefined) {
    this.chaos = chaos;
    this.random = chaos?.seed ?? 0;
  }

  send(bytes: number[], pty: Pty) {
    let roll = this.next();
    const fate = MISHAPS.find((mishap) => (roll -= this.chaos?.[mishap] ?? 0) < 0) ?? 'delivered';
    this.sent.push({ bytes, fate });
    if (fate === 'drop') return;
    if (fate === 'vanish') {
      void pty.unplug();
      return this.after(this.chaos?.awayMs ?? 50, () => pty.plug());
    }
    if (fate === 'delay' && !this.waiting) {
      const waiting: number[] = (this.waiting = []);
      this.after(this.chaos?.delayMs ?? 100, () => {
        if (this.waiting === waiting) this.waiting = undefined;
        pty.replies.send(waiting);
      });
    }
    const kept = fate === 'cut' ? bytes.slice(0, Math.floor(this.next() * bytes.length)) : bytes;
    if (this.waiting) this.waiting.push(...kept);
    else pty.replies.send(kept);
  }

  /** What the adapter had not yet sent goes with its power. */
  forget() {
    this.waiting?.splice(0);
    this.waiting = undefined;
  }

  stop() {
    this.set(undefined);
    this.timers.forEach(clearTimeout);
  }

  private after(ms: number, work: () => unknown) {
    const timer = setTimeout(() => (this.timers.delete(timer), work()), ms);
    this.timers.add(timer);
  }

  private next() {
    this.random = (Math.imul(this.random, 1664525) + 1013904223) >>> 0;
    return this.random / 2 ** 32;
  }
}

/** `chips` are added to those of the contract suite, or replace them. */
export async function startI2cDriver(options: { chips?: Record<number, I2cChip>; chaos?: Chaos } = {}) {
  const chips = contractChips();
  Object.assign(chips.i2c.chips, options.chips);
  const state: State = { khz: 100, pullUps: 0x24, stuck: 'no' };
  const weather = new Weather();
  weather.set(options.chaos);
  const adapter = await startAdapter(chips, (emit) => firmware(emit, chips.i2c, state), {
    send: (reply, pty) => weather.send(reply, pty),
    powerUp: () => weather.forget(),
  });
  return {
    ...adapter,
    state,
    sent: weather.sent,
    /** Starts or ends the chaos. */
    setChaos: (chaos: Chaos | undefined) => weather.set(chaos),
    stop() {
      weather.stop();
      return adapter.stop();
    },
  };
}
