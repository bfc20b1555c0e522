// Framing of the GDB remote serial protocol: `$payload#checksum`, each packet acknowledged by `+` or `-`.

export type Message =
  | { readonly kind: 'ack' }
  | { readonly kind: 'nak' }
  | { readonly kind: 'packet'; readonly payload: string }
  | { readonly kind: 'garbled'; readonly text: string };

const checksum = (body: string): string =>
  (Buffer.from(body, 'latin1').reduce((sum, byte) => sum + byte, 0) & 0xff).toString(16).padStart(2, '0');

/** For payloads that need no escapes, as all that Regbench sends. */
export const encodePacket = (payload: string): Buffer =>
  Buffer.from(`$${payload}#${checksum(payload)}`, 'latin1');

/** `c*n` is `c` and then n − 29 more of it. */
const expandRuns = (body: string): string =>
  body.replace(/([^*])((?:\*[ -~])+)/g, (_, character: string, runs: string) => {
    let count = 1;
    for (let at = 1; at < runs.length; at += 2) count += runs.charCodeAt(at) - 29;
    return character.repeat(count);
  });

export function parseMessage(bytes: Buffer): { value: Message; length: number } | undefined {
  const first = bytes.toString('latin1', 0, 1);
  if (first === '+' || first === '-') return { value: { kind: first === '+' ? 'ack' : 'nak' }, length: 1 };
  const garbled = (length: number) =>
    ({ value: { kind: 'garbled', text: bytes.toString('latin1', 0, length) }, length }) as const;
  if (first !== '$') return garbled(bytes.length);
  const end = bytes.indexOf('#');
  const length = end + 3;
  if (end < 0 || bytes.length < length) return undefined;
  const body = bytes.toString('latin1', 1, end);
  if (bytes.toString('latin1', end + 1, length).toLowerCase() !== checksum(body)) return garbled(length);
  return { value: { kind: 'packet', payload: expandRuns(body) }, length };
}
