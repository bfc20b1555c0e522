// The MCP2221's I2C engine. Microchip documents few of its states; these are as EasyMCP2221 and Linux's
// hid-mcp2221 driver know them.

import { setTimeout as sleep } from 'node:timers/promises';
import { concatBytes, hex } from '../../../../src-shared/util/bits';
import type { I2cBus, OpenContext } from '../../bus';
import { BusError } from '../../bus-error';
import type { Link } from '../../link';
import { noAck } from '../../link/faults';
import { heldLow, noAckSomewhere } from '../native/faults';
import { i2cOver } from '../native/usb';
import { accepted, ask, COMMAND, demand, senseless } from './reports';

const STATE = { idle: 0x00, noAck: 0x25, awaitingRestart: 0x45, moreData: 0x54, lastData: 0x55 } as const;
const TIMED_OUT_STATES = [0x12, 0x17, 0x23, 0x33, 0x44, 0x52, 0x62];
const [CANCEL, SET_SPEED] = [0x10, 0x20];
const CHUNK_BYTES = 60;
/** In place of a count, whatever the state: the data that follows is to be ignored. */
const NO_DATA = 127;
const MOST_READ_BYTES = 1024;
const [CANCEL_TRIES, CANCEL_PAUSE_MS] = [3, 10];

function statusOf(reply: Buffer) {
  const state = reply.readUInt8(8);
  return {
    state,
    /** Stray edges on SDA leave the engine believing that a transfer is under way. */
    ready: state === STATE.idle && reply[18] !== 0x08,
    nacked: (reply.readUInt8(20) & 0x40) !== 0,
    used: reply[21] !== 0,
    lowLine: reply[22] === 0 ? ('SCL' as const) : reply[23] === 0 ? ('SDA' as const) : undefined,
  };
}

type Status = ReturnType<typeof statusOf>;

const stalled = (state: number, reached: 'no' | 'maybe') =>
  new BusError(
    'timeout',
    `the MCP2221's I2C engine is stuck in state ${hex(state, 8)}`,
    'Check the pull-ups and for a chip that holds SCL low. If it stays so, unplug the adapter and plug it in again.',
    reached,
  );

class Controller {
  constructor(private readonly link: Link) {}

  /** Ends whatever an earlier transfer left behind, and says what is wrong if the bus is not free then. */
  async free(known?: Status): Promise<BusError | undefined> {
    let status = known ?? (await this.status());
    // Cancelling an engine that has not been used since reset wedges it.
    for (let tries = 0; !status.ready && status.used && tries < CANCEL_TRIES; tries++) {
      if (tries) await sleep(CANCEL_PAUSE_MS);
      await demand(this.link, COMMAND.status, 0, CANCEL);
      status = await this.status();
    }
    if (status.lowLine) return heldLow(status.lowLine, 'no');
    return status.state === STATE.idle ? undefined : stalled(status.state, 'no');
  }

  async transfer(address: number, out: Uint8Array, length: number): Promise<Uint8Array | BusError> {
    const busy = await this.free();
    if (busy) return busy;
    const refusal = out.length ? await this.send(address, out, length > 0) : undefined;
    const outcome =
      refusal ?? (length ? await this.receive(address, length, out.length > 0) : new Uint8Array());
    // If the bus cannot be freed, the next transfer will say so.
    if (outcome instanceof BusError) await this.free();
    return outcome;
  }

  private async send(address: number, bytes: Uint8Array, thenRead: boolean): Promise<BusError | undefined> {
    const command = thenRead ? COMMAND.writeWithoutStop : COMMAND.write;
    const reply = await ask(this.link, command, bytes.length, 0, address << 1, ...bytes);
    if (!accepted(reply)) return stalled(reply.readUInt8(2), 'no');
    const deadline = this.deadline();
    for (;;) {
      const overdue = performance.now() > deadline;
      const { state, nacked } = await this.status();
      const done = state === (thenRead ? STATE.awaitingRestart : STATE.idle);
      if (state === STATE.noAck || (done && nacked))
        return noAckSomewhere(address, thenRead ? 'no' : 'maybe');
      if (done) return undefined;
      if (overdue || TIMED_OUT_STATES.includes(state)) return stalled(state, 'maybe');
    }
  }

  private async receive(address: number, length: number, restart: boolean): Promise<Uint8Array | BusError> {
    const command = restart ? COMMAND.readAfterRestart : COMMAND.read;
    const started = await ask(this.link, command, length & 0xff, length >> 8, (address << 1) | 1);
    if (!accepted(started)) return stalled(started.readUInt8(2), 'no');
    let data: Uint8Array = new Uint8Array();
    for (let deadline = this.deadline(); ;) {
      const overdue = performance.now() > deadline;
      const reply = await ask(this.link, COMMAND.getReadData);
      const [state, count] = [reply.readUInt8(2), reply.readUInt8(3)];
      if (state === STATE.noAck) return noAck(address);
      // In any other state the count and the data mean nothing.
      const isChunk = state === STATE.moreData || state === STATE.lastData;
      if (accepted(reply) && isChunk && count > 0 && count !== NO_DATA) {
        data = concatBytes([data, reply.subarray(4, 4 + count)]);
        const sound =
          count <= CHUNK_BYTES && (state === STATE.lastData ? data.length === length : data.length < length);
        if (!sound) throw senseless(this.link, `gave ${data.length} bytes for a read of ${length}`);
        if (state === STATE.lastData) return data;
        deadline = this.deadline();
      } else if (overdue || TIMED_OUT_STATES.includes(state)) {
        return stalled(state, 'maybe');
      }
    }
  }

  async status() {
    return statusOf(await demand(this.link, COMMAND.status));
  }

  private deadline(): number {
    return performance.now() + this.link.timeoutMs;
  }
}

export async function startI2c(link: Link, clockHz: number, context: OpenContext): Promise<I2cBus> {
  const controller = new Controller(link);
  const found = await controller.status();
  if (found.used && found.state !== STATE.idle && found.state !== STATE.noAck) {
    context.warn('An interrupted I2C transfer is being ended with STOP. The chip may have taken part of it.');
  }
  // A low line is no reason not to connect: the chip may get its power from one of the pins.
  await controller.free(found);
  // Sources differ on whether 2 or 3 is taken off. With 2 the clock is not too fast either way.
  const divider = Math.ceil(12_000_000 / clockHz) - 2;
  if ((await demand(link, COMMAND.status, 0, 0, SET_SPEED, divider))[3] !== SET_SPEED) {
    throw senseless(link, 'is too busy to set its I2C clock');
  }

  // A write of no bytes does nothing at all, and one of several reports could be left half made.
  const limits = { leastWrite: 1, maxWrite: CHUNK_BYTES, maxRead: MOST_READ_BYTES } as const;
  return i2cOver(link, limits, (...call) => controller.transfer(...call));
}
