// The host's end of relay.c: it carries the guest kernel's I2C messages and SPI frames to the chip models.

import type { Socket } from 'node:net';
import { constants } from 'node:os';
import { contractChips } from '../chips';

const HEADER_BYTES = 8;
/** Node's table lacks the code that a Raspberry Pi gives for every NACK. */
const ERRNO = { ...constants.errno, EREMOTEIO: 121 };

export class Relay {
  readonly chips = contractChips();
  /** How the kernel had set up each SPI frame. */
  readonly spiSetups: { mode: number; clockHz: number }[] = [];
  /** The adapter gives this error for the next message. */
  failNext: keyof typeof ERRNO | undefined;
  private held: (() => void)[] | undefined;

  /** Keeps the kernel waiting, as a hung adapter would. */
  hold() {
    this.held = [];
  }

  release() {
    const held = this.held ?? [];
    this.held = undefined;
    for (const answer of held) answer();
  }

  serve(socket: Socket) {
    let input = Buffer.alloc(0);
    socket.on('data', (bytes) => {
      input = Buffer.concat([input, bytes]);
      if (input.length < HEADER_BYTES) return;
      const [kind, length] = [input.toString('latin1', 0, 1), input.readUInt16LE(2)];
      if (input.length < HEADER_BYTES + (kind === 'r' ? 0 : length)) return;
      const reply = Uint8Array.from(this.answer(kind, input, length));
      input = Buffer.alloc(0);
      if (this.held) this.held.push(() => socket.write(reply));
      else socket.write(reply);
    });
  }

  private answer(kind: string, request: Buffer, length: number): number[] {
    const { i2c, spi } = this.chips;
    const [target, data, failure] = [request[1]!, [...request.subarray(HEADER_BYTES)], this.failNext];
    if (kind === 'p') {
      i2c.stop();
      return [0];
    }
    this.failNext = undefined;
    if (failure) return [ERRNO[failure]];
    if (kind === 's') {
      this.spiSetups.push({ mode: target, clockHz: request.readUInt32LE(4) });
      spi.select(true);
      const got = data.map((byte) => spi.exchange(byte));
      spi.select(false);
      return [0, ...got];
    }
    if (!i2c.start((target << 1) | Number(kind === 'r'))) return [constants.errno.ENXIO];
    if (kind === 'r') return [0, ...Array.from({ length }, () => i2c.read())];
    return [data.every((byte) => i2c.write(byte)) ? 0 : constants.errno.EIO];
  }
}
