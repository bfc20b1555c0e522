// Firmata's messages, after protocol.md, i2c.md and spi.md in github.com/firmata/protocol.

export const DIGITAL_PORT = 0x90;
const ANALOG_VALUE = 0xe0;
export const REPORT_PORT = 0xd0;
const START_SYSEX = 0xf0;
export const SET_PIN_MODE = 0xf4;
export const SET_PIN_VALUE = 0xf5;
const END_SYSEX = 0xf7;
export const REPORT_VERSION = 0xf9;

export const Sysex = {
  spi: 0x68,
  capabilityQuery: 0x6b,
  capabilities: 0x6c,
  pinStateQuery: 0x6d,
  pinState: 0x6e,
  text: 0x71,
  i2cRequest: 0x76,
  i2cReply: 0x77,
  i2cConfig: 0x78,
  firmware: 0x79,
} as const;

export const PinMode = {
  input: 0x00,
  output: 0x01,
  analog: 0x02,
  i2c: 0x06,
  pullUp: 0x0b,
  spi: 0x0c,
} as const;

export type Message =
  | { readonly kind: 'sysex'; readonly command: number; readonly data: Uint8Array }
  | { readonly kind: 'version' }
  | { readonly kind: 'port'; readonly port: number; readonly levels: number }
  | { readonly kind: 'analog' }
  /** Bytes that are no message, or a message that was cut short. */
  | { readonly kind: 'noise'; readonly data: Uint8Array };

export const sysex = (command: number, ...data: number[]): number[] => [
  START_SYSEX,
  command,
  ...data,
  END_SYSEX,
];

/** Each byte travels as its low seven bits, then its top bit. */
export const toPairs = (bytes: Iterable<number>): number[] =>
  [...bytes].flatMap((byte) => [byte & 0x7f, byte >> 7]);

/** Undefined if `pairs` cannot have come from bytes. */
export function fromPairs(pairs: Uint8Array): Uint8Array | undefined {
  if (pairs.length % 2 || pairs.some((half, i) => i % 2 === 1 && half > 1)) return undefined;
  return Uint8Array.from(
    { length: pairs.length / 2 },
    (_, i) => (pairs[2 * i] ?? 0) | ((pairs[2 * i + 1] ?? 0) << 7),
  );
}

/** Keeps the printable characters only, which also drops the empty top halves. */
export const textOf = (pairs: Uint8Array): string =>
  Buffer.from(pairs.filter((byte) => byte >= 0x20 && byte < 0x7f)).toString('latin1');

/** The message at `start` and where it ends, or undefined if more of it is to come. */
export function decodeMessage(
  bytes: Uint8Array,
  start: number,
): { message: Message; end: number } | undefined {
  const first = bytes[start];
  if (first === undefined) return undefined;
  // Only a command byte has its top bit set, so the next one bounds this message whatever was lost.
  let next = start + 1;
  while ((bytes[next] ?? 0x80) < 0x80) next++;
  const noise = { message: { kind: 'noise', data: bytes.subarray(start, next) }, end: next } as const;
  const cutShort = next === bytes.length ? undefined : noise;
  const [low = 0, high = 0] = bytes.subarray(start + 1, start + 3);
  const fixed = (message: Message) => (next >= start + 3 ? { message, end: start + 3 } : cutShort);

  if (first === REPORT_VERSION) return fixed({ kind: 'version' });
  if (first >> 4 === ANALOG_VALUE >> 4) return fixed({ kind: 'analog' });
  if (first >> 4 === DIGITAL_PORT >> 4)
    return fixed({ kind: 'port', port: first & 0xf, levels: low | (high << 7) });
  if (first !== START_SYSEX) return noise;
  if (bytes[next] !== END_SYSEX || next === start + 1) return cutShort;
  return { message: { kind: 'sysex', command: low, data: bytes.subarray(start + 2, next) }, end: next + 1 };
}

export const isSysex =
  (command: number) =>
  (message: Message): message is Extract<Message, { kind: 'sysex' }> =>
    message.kind === 'sysex' && message.command === command;

export const isVersion = (message: Message): boolean => message.kind === 'version';

/** The modes of each pin. The reply lists mode and resolution in turn, and ends each pin with 0x7f. */
export function decodeCapabilities(data: Uint8Array): ReadonlySet<number>[] {
  const pins: Set<number>[] = [];
  let modes = new Set<number>();
  for (let at = 0; at < data.length; at++) {
    if (data[at] === 0x7f) {
      pins.push(modes);
      modes = new Set();
    } else modes.add(data[at++] ?? 0);
  }
  return pins;
}
