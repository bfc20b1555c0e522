import { BusError } from '../../bus-error';
import type { Link } from '../../link';
import { LEAST_GREETING_MS, quoted } from '../debug-server/access';
import { encodePacket, parseMessage } from './packets';

export const GDB_PORT = 'Start the GDB server, give its port, and disconnect any debugger that is using it.';

/** How long console text may keep a request waiting. */
const LONGEST_CHATTER_MS = 10_000;
const ACK = Buffer.from('+');
const CONSOLE_TEXT = /^O((?:[0-9a-f]{2})*)$/i;
const STOPPED = /^[ST][0-9a-fA-F]{2}/;

/**
 * One request at a time. Acknowledgements stay on, because servers check no checksum without them. The
 * protocol has no request numbers, so there is no resync: after a timeout the link is lost.
 */
export class Remote {
  /** The server said that it has halted the core. */
  halted = false;
  timeoutMs: number;

  constructor(readonly link: Link) {
    this.timeoutMs = Math.max(link.timeoutMs, LEAST_GREETING_MS);
    // As GDB does on connecting.
    link.send(ACK);
  }

  async ask(request: string, onText?: (text: string) => void): Promise<string> {
    const deadline = performance.now() + Math.max(this.timeoutMs, LONGEST_CHATTER_MS);
    let taken = false;
    this.link.send(encodePacket(request));
    do {
      const message = await this.link.receive(parseMessage, this.timeoutMs);
      if (message.kind === 'garbled') throw this.senseless(message.text);
      // The protocol would have it sent again.
      if (message.kind === 'nak') throw this.senseless('-');
      if (message.kind === 'ack') {
        taken = true;
        continue;
      }
      this.link.send(ACK);
      const text = CONSOLE_TEXT.exec(message.payload)?.[1];
      if (text !== undefined) onText?.(Buffer.from(text, 'hex').toString('latin1'));
      else if (STOPPED.test(message.payload)) this.halted = true;
      else if (taken) return message.payload;
      else throw this.senseless(message.payload);
    } while (performance.now() < deadline);
    throw new BusError('timeout', `${this.link.name} talks but does not answer`, GDB_PORT, 'maybe');
  }

  /** What a `monitor` command prints. Empty if the server has no such thing. */
  async monitor(command: string): Promise<string> {
    let output = '';
    const reply = await this.ask(`qRcmd,${Buffer.from(command).toString('hex')}`, (text) => (output += text));
    return output + (/^(?:[0-9a-f]{2})+$/i.test(reply) ? Buffer.from(reply, 'hex').toString('latin1') : '');
  }

  senseless(reply: string): BusError {
    return new BusError('protocol', `${this.link.name} answered ${quoted(reply)}`, GDB_PORT, 'maybe');
  }
}
