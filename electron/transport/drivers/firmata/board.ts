// The conversation with a Firmata board: greeting, requests, and getting back in step.

import { BusError } from '../../bus-error';
import { type Link, type Parser, unlessTimeout } from '../../link';
import {
  decodeCapabilities,
  decodeMessage,
  isSysex,
  isVersion,
  type Message,
  PinMode,
  REPORT_VERSION,
  Sysex,
  sysex,
  textOf,
} from './protocol';

type Test = (message: Message) => boolean;

export interface PinState {
  readonly mode: number;
  /** What an output drives, or whether an input is pulled up. */
  readonly high: boolean;
}

const POLL_MS = 400;

function messagesIn(bytes: Buffer, isLast: Test): { value: Message[]; length: number; complete: boolean } {
  const value: Message[] = [];
  let length = 0;
  for (let next = decodeMessage(bytes, 0); next; next = decodeMessage(bytes, length)) {
    value.push(next.message);
    length = next.end;
    if (isLast(next.message)) return { value, length, complete: true };
  }
  return { value, length, complete: false };
}

/** The messages up to and including the first that passes `isLast`. */
const through =
  (isLast: Test): Parser<Message[]> =>
  (bytes) => {
    const found = messagesIn(bytes, isLast);
    return found.complete ? found : undefined;
  };

const wholeMessages: Parser<Message[]> = (bytes) => messagesIn(bytes, () => false);
const isFirmware = isSysex(Sysex.firmware);
const isPinState = isSysex(Sysex.pinState);

export class Board {
  private marker = 0;

  private constructor(
    readonly link: Link,
    /** Such as `StandardFirmata 2.5`. */
    readonly firmware: string,
    /** The modes that each pin can take. */
    readonly modes: readonly ReadonlySet<number>[],
    /** The wait for a reply, which is longer during set-up. */
    public timeoutMs: number,
  ) {
    link.resync = () => this.resync();
  }

  /** Opening the port restarts most boards, so the first answer may take `startupMs`. */
  static async greet(link: Link, startupMs: number): Promise<Board> {
    const timeoutMs = Math.max(link.timeoutMs, startupMs);
    await awaitVersion(link, timeoutMs);
    const queries = Uint8Array.from([...sysex(Sysex.firmware), ...sysex(Sysex.capabilityQuery)]);
    const messages = await link.request(queries, through(isSysex(Sysex.capabilities)), timeoutMs);
    const about = messages.findLast(isFirmware)?.data ?? Uint8Array.of(0, 0);
    const name = textOf(about.subarray(2)).replace(/^.*[/\\]|\.(ino|cpp|pde)/g, '') || 'Firmata';
    const modes = decodeCapabilities(messages.find(isSysex(Sysex.capabilities))?.data ?? new Uint8Array());
    return new Board(link, `${name} ${about[0]}.${about[1]}`, modes, timeoutMs);
  }

  /**
   * Whether the firmware can set a single pin and make a repeated start. Pull-ups came with the first, in 2.5.0,
   * and tell more than a version number that each sketch chooses. The second came in 2.5.1, which looks the same.
   */
  get isRecent(): boolean {
    return this.pinsWith(PinMode.pullUp).length > 0;
  }

  pinsWith(mode: number): number[] {
    return this.modes.flatMap((modes, pin) => (modes.has(mode) ? [pin] : []));
  }

  /** Sends `command` and gives what the board says, up to the message that passes `isLast`. */
  async ask(command: readonly number[], isLast: Test): Promise<Message[]> {
    this.checkRestart(this.link.poll(wholeMessages)?.value ?? [], 'no');
    const parse = through((message) => isLast(message) || isFirmware(message));
    const messages = await this.link.request(Uint8Array.from(command), parse, this.timeoutMs);
    this.checkRestart(messages, 'maybe');
    return messages;
  }

  /** For commands that have no reply. The board works in order, so its version shows that it has done them. */
  tell(command: readonly number[]): Promise<Message[]> {
    return this.ask([...command, REPORT_VERSION], isVersion);
  }

  /** Refuses replies that came with noise or with a complaint from the firmware. */
  checkClean(messages: readonly Message[]): void {
    for (const message of messages) {
      if (message.kind === 'noise') throw this.link.unexpected(message.data, 'a Firmata message');
      if (!isSysex(Sysex.text)(message)) continue;
      const remedy = 'Check that the sketch on the board has this feature.';
      throw new BusError('protocol', `the firmware said "${textOf(message.data)}"`, remedy, 'maybe');
    }
  }

  async pinState(pin: number): Promise<PinState> {
    const messages = await this.ask(sysex(Sysex.pinStateQuery, pin), isPinState);
    this.checkClean(messages);
    const data = messages.find(isPinState)?.data ?? new Uint8Array();
    const [named, mode, state] = data;
    if (named !== pin || mode === undefined || state === undefined) {
      throw this.link.unexpected(data, `the state of pin ${pin}`);
    }
    return { mode, high: state !== 0 };
  }

  /** The firmware names itself unasked only when it starts, and by then it has forgotten its set-up. */
  private checkRestart(messages: readonly Message[], reached: 'no' | 'maybe'): void {
    if (!messages.some(isFirmware)) return;
    this.link.lose(`the board on ${this.link.name} restarted, which resets its pins`);
    throw this.link.disconnected(reached);
  }

  private async resync(): Promise<void> {
    // The end byte of any longer message would make the board run a half-received one. This request has none.
    await this.tell([]);
    // That answer may itself have been a late one. The state of a pin that was not asked about lately cannot be.
    const pin = this.marker++ % Math.max(this.modes.length, 1);
    const isMarker = (message: Message) => isPinState(message) && message.data[0] === pin;
    await this.ask(sysex(Sysex.pinStateQuery, pin), isMarker);
  }
}

async function awaitVersion(link: Link, withinMs: number): Promise<void> {
  const deadline = performance.now() + withinMs;
  do {
    if (await unlessTimeout(link.request(Uint8Array.of(REPORT_VERSION), through(isVersion), POLL_MS))) return;
  } while (performance.now() < deadline);
  throw new BusError(
    'unavailable',
    `no Firmata firmware answers on ${link.name}`,
    "Press the board's reset button, and check that it runs StandardFirmata (baudRate 57600) or " +
      'ConfigurableFirmata (baudRate 115200).',
    'no',
  );
}
