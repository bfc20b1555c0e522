import type { OpenContext } from '../../bus';
import { BusError } from '../../bus-error';

const RECONNECT = 'Check the adapter and its cable, then connect again.';

export const gone = (name: string, cause: string): BusError =>
  new BusError('disconnected', `${name} stopped working (${cause})`, RECONNECT, 'maybe');

/**
 * Puts a time limit on native calls, which cannot be taken back. One that overruns may yet act or answer, so
 * the bridge is then given up: nothing more is sent, and its late result goes nowhere.
 */
export class Watchdog {
  private context: OpenContext | undefined;
  private ended: string | undefined;
  private running: Promise<unknown> | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    readonly name: string,
    readonly timeoutMs: number,
  ) {}

  /** Runs the steps that make a bridge ready. Until they are done, a failure is only thrown, not reported as a loss. */
  async start<T>(context: OpenContext, steps: () => Promise<T>, release: () => Promise<void>): Promise<T> {
    try {
      const ready = await steps();
      this.context = context;
      return ready;
    } catch (error) {
      await this.close(release);
      throw error;
    }
  }

  /** @param wireMs How long the bytes themselves take at the bus clock. */
  async run<T>(call: () => Promise<T>, wireMs = 0): Promise<T> {
    if (this.ended !== undefined) throw new BusError('disconnected', this.ended, RECONNECT, 'no');
    const running = call();
    this.running = running;
    const settle = () => (this.running = undefined);
    running.then(settle, settle);
    let timer: NodeJS.Timeout | undefined;
    const overrun = new Promise<never>((_, reject) => {
      const giveUp = () => this.running === running && reject(this.lose(this.overrun()));
      // Timers run ahead of I/O. If this process was busy, the result may be waiting, so it gets one more turn.
      timer = setTimeout(() => setImmediate(giveUp), this.timeoutMs + wireMs);
    });
    try {
      return await Promise.race([running, overrun]);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Gives the bridge up, and returns the error for throwing. */
  lose(error: BusError): BusError {
    if (this.ended === undefined) {
      this.ended = error.what;
      this.context?.lost(error.what);
    }
    return error;
  }

  /** Releases once, and never under a call that is still running. A call that hangs does not hold up the caller. */
  close(release: () => Promise<void>): Promise<void> {
    this.ended ??= `${this.name} is closed`;
    // The device may be gone already, and then there is nothing left to release.
    const quietly = () => release().catch(() => undefined);
    if (!this.closing && this.running) {
      void this.running.then(quietly, quietly);
      this.closing = Promise.resolve();
    }
    return (this.closing ??= quietly());
  }

  private overrun(): BusError {
    const remedy = 'Check the adapter and the bus, or raise "timeout". Then connect again.';
    return new BusError('timeout', `no reply from ${this.name} within ${this.timeoutMs} ms`, remedy, 'maybe');
  }
}
