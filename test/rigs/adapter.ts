// An emulated adapter on a pseudo-terminal. Its firmware is a generator that asks for one byte at a time.

import type { contractChips } from './chips';
import { Pty } from './pty';

export type Firmware<T = void> = Generator<void, T, number>;
export type Emit = (reply: number | string) => void;

export function* take(count: number): Firmware<number[]> {
  const bytes = [];
  while (bytes.length < count) bytes.push(yield);
  return bytes;
}

export interface AdapterHooks {
  /** Stands between the firmware's replies and the port. */
  send?(reply: number[], pty: Pty): void;
  powerUp?(): void;
}

/** The result is a `Rig` for the contract suite, and more. */
export async function startAdapter(
  chips: ReturnType<typeof contractChips>,
  boot: (emit: Emit) => Firmware,
  hooks: AdapterHooks = {},
) {
  const output: number[] = [];
  /** What came from the host, as it was delivered. */
  const received: Buffer[] = [];
  let firmware: Firmware;
  const receive = (bytes: Uint8Array) => {
    for (const byte of bytes) firmware.next(byte);
    if (!output.length) return;
    if (hooks.send) hooks.send(output.splice(0), pty);
    else pty.replies.send(output.splice(0));
  };
  const powerUp = () => {
    hooks.powerUp?.();
    chips.i2c.stop();
    chips.spi.select(false);
    firmware = boot((reply) =>
      output.push(...(typeof reply === 'string' ? Buffer.from(reply, 'latin1') : [reply])),
    );
    firmware.next(0);
  };
  const pty: Pty = new Pty({ powerUp, receive: (bytes) => (received.push(bytes), receive(bytes)) });
  await pty.plug();
  return {
    ...chips,
    pty,
    port: pty.port,
    settings: { port: pty.port },
    received,
    /** Leaves the firmware as another program would that sent these bytes and read the replies. */
    leaveAfter(bytes: number[]) {
      for (const byte of bytes) firmware.next(byte);
      output.length = 0;
    },
    inject: pty.inject.bind(pty),
    heal: () => pty.heal(),
    unplug: () => pty.unplug(),
    replug: () => pty.plug(),
    stop: () => pty.stop(),
  };
}
