// What Excamera's I2CDriver and SPIDriver have in common, after firmware/main.fs in each one's repository.

import type { OpenContext } from '../bus';
import { BusError } from '../bus-error';
import { anything, exactly, type Link, unlessTimeout, upTo } from './link';
import { Lockstep } from './lockstep';

export const code = (command: string): number => command.charCodeAt(0);
export const BLOCK_BYTES = 64;

const ECHO = code('e');
/** None of these is a command, so one does no harm if the `e` before it is lost. */
const MARKERS = Buffer.from('ABCDEFGHIKLMNOPQRSTUVWXYZ');
const STATUS_BYTES = 80;
const MODE_CHANGE_MS = 50;
const SILENCE_MS = 300;
/** Shared by all connections, so that an echo left over from the last one does not match. */
let markerCount = 0;
const nextMarker = (): number => MARKERS[markerCount++ % MARKERS.length] ?? 0;

export class Excamera extends Lockstep {
  /**
   * The maker's library starts with 65 filler bytes, which would finish any half-sent write with junk. This sends
   * three bytes, and says so if the adapter was not waiting for a command.
   */
  static async greet(link: Link, product: 'I2CDriver' | 'SPIDriver', context: OpenContext) {
    const adapter = new Excamera(link);
    const risk = 'If it was in the middle of a write, stray bytes may have reached the chip.';
    let fields: string[];
    try {
      // Any byte ends the capture and monitor modes, and this one ends bit-banging too.
      const stray = await unlessTimeout(link.request(Uint8Array.of(code('@')), anything, MODE_CHANGE_MS));
      if (stray) await link.drain(MODE_CHANGE_MS);
      await adapter.confirm();
      if (stray) context.warn(`The ${product} on ${link.name} was not idle. ${risk}`);
      fields = await adapter.status();
    } catch (error) {
      if (!(error instanceof BusError) || error.fault === 'disconnected') throw error;
      const remedy = `Check the port, then unplug the adapter and plug it in again. ${risk}`;
      throw new BusError('unavailable', `no ${product} answers on ${link.name}`, remedy, 'maybe');
    }
    const [model = '', serial = ''] = fields;
    if (!model.startsWith(product.toLowerCase())) {
      const what = `the adapter on ${link.name} is "${model}", not an ${product}`;
      throw new BusError('unavailable', what, "Check the bridge's type and port.", 'no');
    }
    return { adapter, fields, identity: `${product} (${model}, serial ${serial}) on ${link.name}` };
  }

  /** Sends commands that have no reply, then an echo to show that they are done and that nothing has slipped. */
  confirm(...commands: number[]): Promise<void> {
    const marker = nextMarker();
    return this.expect([...commands, ECHO, marker], Uint8Array.of(marker));
  }

  /** Skips whatever is late. Data can look like the first echo, but then the second does not match. */
  async realign(): Promise<void> {
    const marker = nextMarker();
    await this.link.request(Uint8Array.of(ECHO, marker), upTo(Uint8Array.of(marker)));
    await this.confirm();
  }

  /** Whether this firmware has a status command. One that lacks it stays silent. */
  async answers(command: string): Promise<boolean> {
    const reply = await unlessTimeout(
      this.link.request(Uint8Array.of(code(command)), exactly(STATUS_BYTES), SILENCE_MS),
    );
    await this.realign();
    return reply !== undefined;
  }

  async status(command = '?'): Promise<string[]> {
    const reply = await this.ask([code(command)], STATUS_BYTES);
    const fields = /^\[([ -~]*)\]$/.exec(reply.toString('latin1'))?.[1];
    if (fields === undefined) throw this.link.unexpected(reply, 'its status');
    return fields.trim().split(/ +/);
  }
}
