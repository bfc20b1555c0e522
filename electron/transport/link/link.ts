// Request and reply over a byte stream, for serial ports and sockets alike.

import { bytesText } from '../../../src-shared/util/bits';
import { BusError } from '../bus-error';

/** The open port or socket under a link. */
export interface Stream {
  /** Hands over all of `bytes` at once. A failure is reported through `StreamEvents.closed`. */
  write(bytes: Uint8Array): void;
  close(): Promise<void>;
}

export interface StreamEvents {
  /** The link keeps `bytes`, so the stream must not use them again. */
  data(bytes: Buffer): void;
  closed(reason: string): void;
}

/** Finds a whole reply at the start of `bytes`, or gives undefined to wait for more. It may throw a BusError. */
export type Parser<T> = (bytes: Buffer) => { readonly value: T; readonly length: number } | undefined;

export interface LinkOptions {
  /** The longest wait for one reply. */
  readonly timeoutMs: number;
  /** Usually `OpenContext.lost`. Called at most once, and only after `handshake` has succeeded. */
  readonly lost: (reason: string) => void;
}

/** Far more than any reply. Beyond it the other end is not a bridge, or is babbling. */
const MOST_UNREAD_BYTES = 1 << 20;
const NOTHING: Buffer = Buffer.alloc(0);
const RECONNECT = 'Check the cable and the power, then connect again.';

export class Link {
  /**
   * Brings the two ends back in step after a timeout or a bad reply, before the next transaction. It must
   * prove that no late reply is on its way, and must not finish a half-sent write. Without it, or when it
   * throws, the link is lost.
   */
  resync: (() => Promise<void>) | undefined;
  readonly timeoutMs: number;
  private readonly stream: Stream;
  private unread = NOTHING;
  private working = false;
  private state: 'opening' | 'in step' | 'out of step' | 'closing' = 'opening';
  private ended: { readonly reason: string; readonly closing: Promise<void> } | undefined;
  /** Set while a reply is awaited. */
  private wake: (() => void) | undefined;

  constructor(
    /** The port's path, or `host:port`. */
    readonly name: string,
    private readonly options: LinkOptions,
    attach: (events: StreamEvents) => Stream,
  ) {
    this.timeoutMs = options.timeoutMs;
    this.stream = attach({ data: (bytes) => this.take(bytes), closed: (reason) => this.lose(reason) });
  }

  /** Runs a driver's greeting and set-up. If that fails, the link is closed. Transactions may follow it. */
  async handshake<T>(work: () => Promise<T>): Promise<T> {
    try {
      const result = await work();
      this.throwIfEnded();
      this.state = 'in step';
      return result;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /**
   * Runs the requests of one bus call. After any failure but `nack` and `unsupported` a reply may still be
   * on its way, so nothing more is asked until `resync` has succeeded.
   */
  async transaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.ended || this.state === 'closing') throw this.disconnected('no');
    if (this.state === 'out of step') await this.recover();
    this.working = true;
    try {
      return await work();
    } catch (error) {
      if (error instanceof BusError && (error.fault === 'nack' || error.fault === 'unsupported')) throw error;
      this.state = 'out of step';
      if (!this.resync) this.lose(`${clauseOf(error)}, and a late reply could pass for the next one`);
      throw error;
    } finally {
      this.working = false;
    }
  }

  send(bytes: Uint8Array): void {
    this.throwIfEnded();
    this.stream.write(bytes);
  }

  /** Sends `bytes` once and waits for the reply. What was unread before is parsed too: see `discard`. */
  request<T>(bytes: Uint8Array, parse: Parser<T>, timeoutMs = this.timeoutMs): Promise<T> {
    if (this.ended) return Promise.reject(this.disconnected(this.working ? 'maybe' : 'no'));
    this.stream.write(bytes);
    return this.receive(parse, timeoutMs);
  }

  receive<T>(parse: Parser<T>, timeoutMs = this.timeoutMs): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.wake) throw new Error(`Two replies were awaited at once on ${this.name}.`);
      const finish = () => {
        clearTimeout(timer);
        this.wake = undefined;
      };
      const attempt = () => {
        try {
          const reply = this.poll(parse);
          if (!reply && this.ended) throw this.disconnected('maybe');
          if (!reply) return;
          resolve(reply.value);
        } catch (error) {
          reject(error);
        }
        finish();
      };
      const giveUp = () => {
        if (this.wake !== attempt) return;
        finish();
        reject(this.timedOut(timeoutMs));
      };
      // Timers run ahead of I/O. If this process was busy, the reply may be waiting, so it gets one more turn.
      const timer = setTimeout(() => setImmediate(giveUp), timeoutMs);
      this.wake = attempt;
      attempt();
    });
  }

  /** Takes a reply out of what has already arrived, without waiting. */
  poll<T>(parse: Parser<T>): ReturnType<Parser<T>> {
    const reply = this.unread.length ? parse(this.unread) : undefined;
    if (reply) this.unread = reply.length < this.unread.length ? this.unread.subarray(reply.length) : NOTHING;
    return reply;
  }

  /** Removes and returns what has arrived and was not parsed. */
  discard(): Buffer {
    const bytes = this.unread;
    this.unread = NOTHING;
    return bytes;
  }

  /** Discards input until there is none for `quietMs`, or for `mostMs` in all. Says whether it fell quiet. */
  async drain(quietMs: number, mostMs = this.timeoutMs + quietMs): Promise<boolean> {
    const deadline = performance.now() + mostMs;
    while (performance.now() < deadline) {
      this.discard();
      if (!(await unlessTimeout(this.receive(anything, quietMs)))) return true;
    }
    return false;
  }

  /** Closes the link because it cannot be trusted, and tells the engine. */
  lose(reason: string): void {
    if (this.ended) return;
    void this.end(reason);
    if (this.state !== 'opening' && this.state !== 'closing') this.options.lost(reason);
  }

  /** `farewell` runs first if the far side is not in the middle of anything. Its failure is of no account. */
  async close(farewell?: () => Promise<void>): Promise<void> {
    const isIdle = this.state === 'in step' && !this.ended && !this.working;
    this.state = 'closing';
    if (farewell && isIdle) await farewell().catch(() => undefined);
    return this.ended?.closing ?? this.end(`${this.name} is closed`);
  }

  /** The error for a reply that makes no sense. */
  unexpected(bytes: Uint8Array, expected: string): BusError {
    const shown = bytesText(bytes.subarray(0, 16)) + (bytes.length > 16 ? ' …' : '');
    const remedy = 'Check the cable and the baud rate, and that no other program uses the port.';
    return new BusError('protocol', `${this.name} sent ${shown} in place of ${expected}`, remedy, 'maybe');
  }

  private end(reason: string): Promise<void> {
    // A port that has been unplugged cannot always be closed, and there is nothing more to do about it.
    this.ended = { reason, closing: this.stream.close().catch(() => undefined) };
    this.wake?.();
    return this.ended.closing;
  }

  private take(bytes: Buffer): void {
    this.unread = this.unread.length ? Buffer.concat([this.unread, bytes]) : bytes;
    if (this.unread.length <= MOST_UNREAD_BYTES) return this.wake?.();
    this.discard();
    this.lose(`${this.name} sent over a megabyte that was no reply`);
  }

  private async recover(): Promise<void> {
    try {
      await this.resync?.();
      this.state = 'in step';
    } catch (error) {
      this.lose(`the bridge did not recover from an earlier fault: ${clauseOf(error)}`);
      throw this.disconnected('no');
    }
  }

  private throwIfEnded(): void {
    if (this.ended) throw this.disconnected(this.working ? 'maybe' : 'no');
  }

  /** The error for a call on a link that has ended. */
  disconnected(reached: 'no' | 'maybe'): BusError {
    return new BusError('disconnected', this.ended?.reason ?? `${this.name} is closed`, RECONNECT, reached);
  }

  private timedOut(timeoutMs: number): BusError {
    const what = `${this.unread.length ? 'no complete reply' : 'no reply'} from ${this.name} within ${timeoutMs} ms`;
    return new BusError('timeout', what, "Check the wiring, or raise the bridge's timeout.", 'maybe');
  }
}

const clauseOf = (error: unknown): string => (error instanceof BusError ? error.what : String(error));

/** Gives undefined in place of a timeout, for questions that may go unanswered. */
export function unlessTimeout<T>(reply: Promise<T>): Promise<T | undefined> {
  return reply.catch((error: unknown) => {
    if (error instanceof BusError && error.fault === 'timeout') return undefined;
    throw error;
  });
}

/** Whatever has arrived. */
export const anything: Parser<Buffer> = (bytes) => ({ value: bytes, length: bytes.length });

export const exactly =
  (length: number): Parser<Buffer> =>
  (bytes) =>
    bytes.length < length ? undefined : { value: bytes.subarray(0, length), length };

/** Everything before `end`, which is consumed too. */
export const upTo =
  (end: Uint8Array): Parser<Buffer> =>
  (bytes) => {
    const at = bytes.indexOf(end);
    return at < 0 ? undefined : { value: bytes.subarray(0, at), length: at + end.length };
  };
