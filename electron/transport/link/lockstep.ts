// Adapters whose replies are bare bytes of known length, with no framing. One stray byte would shift all that
// follows, so drivers end each call with a question whose answer they know, and give no value before that.

import type { I2cBus } from '../bus';
import { checkI2cAddress, checkLength, noAck, presence, refusedByte } from './faults';
import { exactly, type Link } from './link';

/** Set-up is given this long, however short the timeout. */
export const LEAST_SETUP_MS = 3000;
const QUIET_MS = 20;
/** The adapters have no limit of their own. This one keeps a single call short. */
export const MOST_BYTES = 256;

export function chunksOf(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
}

export class Lockstep {
  timeoutMs: number;
  /** The length of the reply to a command with data for the chip, until that reply has come. */
  private owed = 0;

  constructor(readonly link: Link) {
    this.timeoutMs = Math.max(link.timeoutMs, LEAST_SETUP_MS);
  }

  /** Ends set-up. */
  start(resync: () => Promise<void>): void {
    this.timeoutMs = this.link.timeoutMs;
    this.link.resync = async () => {
      // With that reply missing, the adapter may be waiting for data, and would send whatever comes to the chip.
      if (this.owed) await this.link.receive(exactly(this.owed));
      this.owed = 0;
      await this.link.drain(QUIET_MS);
      await resync();
    };
  }

  transaction<T>(work: () => Promise<T>): Promise<T> {
    return this.link.transaction(() => {
      this.link.discard();
      return work();
    });
  }

  ask(command: ArrayLike<number>, length: number): Promise<Buffer> {
    const parse = (bytes: Buffer) => {
      if (bytes.length > length) throw this.link.unexpected(bytes, `a reply of length ${length}`);
      return bytes.length === length ? { value: bytes, length } : undefined;
    };
    return this.link.request(Uint8Array.from(command), parse, this.timeoutMs);
  }

  /** For a command that carries bytes for the chip. */
  async askWithData(command: ArrayLike<number>, length: number): Promise<Buffer> {
    this.owed = length;
    const reply = await this.ask(command, length);
    this.owed = 0;
    return reply;
  }

  async expect(command: ArrayLike<number>, answer: Uint8Array): Promise<void> {
    const reply = await this.ask(command, answer.length);
    if (!reply.equals(answer)) throw this.link.unexpected(reply, 'an acknowledgement');
  }
}

/** An adapter that leaves each step of an I2C transfer to the host. */
export interface I2cSteps {
  /** START or repeated start, and the address with its direction bit. Gives the ACK. */
  start(addressByte: number): Promise<boolean>;
  /** False if a byte was refused. */
  write(bytes: Uint8Array): Promise<boolean>;
  /** Acknowledges every byte but the last. */
  read(length: number): Promise<Uint8Array>;
  /** STOP, and the check that the replies are still in step. */
  stop(): Promise<void>;
}

export class SteppedI2c implements I2cBus {
  readonly maxWrite = MOST_BYTES;
  readonly maxRead = MOST_BYTES;
  readonly maxPrefix = MOST_BYTES;
  readonly maxRestartPrefix = MOST_BYTES;
  private writing = false;

  constructor(
    private readonly adapter: Lockstep,
    private readonly steps: I2cSteps,
  ) {}

  /** Call before the STOP that frees the bus after a fault. Many chips act on a write only at its STOP. */
  warnOfCutWrite(warn: (message: string) => void): void {
    if (this.writing)
      warn('An interrupted I2C write is being ended with STOP. The chip may have taken part of it.');
    this.writing = false;
  }

  write(address: number, bytes: Uint8Array): Promise<'ok'> {
    return this.adapter.transaction(async () => {
      checkI2cAddress(address);
      checkLength('a write', bytes.length, 0, MOST_BYTES);
      await this.address(address, 0);
      this.writing = true;
      const taken = await this.steps.write(bytes);
      await this.steps.stop();
      this.writing = false;
      if (!taken) throw refusedByte(address, 'maybe');
      return 'ok' as const;
    });
  }

  read(address: number, prefix: Uint8Array, length: number): Promise<Uint8Array> {
    return this.adapter.transaction(async () => {
      checkI2cAddress(address);
      checkLength('a register address', prefix.length, 0, MOST_BYTES);
      checkLength('a read', length, 1, MOST_BYTES);
      if (prefix.length) {
        await this.address(address, 0);
        if (!(await this.steps.write(prefix))) await this.abandon(refusedByte(address, 'no'));
      }
      await this.address(address, 1);
      const bytes = await this.steps.read(length);
      await this.steps.stop();
      return bytes;
    });
  }

  probe(address: number, prefer: 'quick-write' | 'read-byte'): Promise<'present' | 'absent'> {
    const nothing = new Uint8Array();
    return presence(prefer === 'quick-write' ? this.write(address, nothing) : this.read(address, nothing, 1));
  }

  private async address(address: number, direction: 0 | 1): Promise<void> {
    if (!(await this.steps.start((address << 1) | direction))) await this.abandon(noAck(address));
  }

  private async abandon(error: Error): Promise<never> {
    await this.steps.stop();
    throw error;
  }
}

export const CUT_FRAME_WARNING =
  'An interrupted SPI frame is being ended by raising chip select. The chip may have taken part of it.';
