// What can go wrong between an emulated bridge and the host.

/** Each but `fragment` strikes once `after` more reply bytes have passed, and each lasts until `heal`. */
export type Fault =
  /** Replies are dropped. */
  | { kind: 'timeout'; after?: number }
  /** Replies are held, and `heal` delivers them. */
  | { kind: 'late'; after?: number }
  /** Replies come a few bytes at a time. */
  | { kind: 'fragment' }
  /** Stray bytes are inserted, once. */
  | { kind: 'noise'; after?: number; bytes?: number[] }
  /** The cable is pulled. */
  | { kind: 'unplug'; after?: number };

const NOISE = [0x31, 0x01, 0xa5];

/** Put it between an emulator's output and its port or socket. */
export class ReplyPath {
  /** Reply bytes that the emulator has produced. */
  count = 0;
  private fault: Fault | undefined;
  private passing = 0;
  private held: number[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly line: { deliver(bytes: Uint8Array): void; unplug(): unknown }) {}

  inject(fault: Fault) {
    this.fault = fault;
    this.passing = ('after' in fault && fault.after) || 0;
  }

  heal() {
    clearTimeout(this.timer);
    this.fault = this.timer = undefined;
    this.deliver(this.held.splice(0));
  }

  send(reply: Iterable<number>) {
    const bytes = [...reply];
    const { fault } = this;
    this.count += bytes.length;
    if (!fault) return this.deliver(bytes);
    const passed = bytes.splice(0, this.passing);
    this.passing -= passed.length;
    if (bytes.length && fault.kind === 'noise') {
      this.fault = undefined;
      return this.deliver([...passed, ...(fault.bytes ?? NOISE), ...bytes]);
    }
    this.deliver(passed);
    if (!bytes.length || fault.kind === 'timeout') return;
    if (fault.kind === 'unplug') {
      this.fault = { kind: 'timeout' };
      return void this.line.unplug();
    }
    this.held.push(...bytes);
    if (fault.kind === 'fragment' && !this.timer) this.trickle();
  }

  private trickle() {
    this.deliver(this.held.splice(0, 1 + (this.held.length >> 4)));
    this.timer = this.held.length ? setTimeout(() => this.trickle(), 1) : undefined;
  }

  private deliver(bytes: number[]) {
    if (bytes.length) this.line.deliver(Uint8Array.from(bytes));
  }
}
