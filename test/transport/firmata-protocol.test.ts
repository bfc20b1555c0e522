import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeMessage, fromPairs, sysex, toPairs } from '../../electron/transport/drivers/firmata/protocol';

function decodeAll(bytes: number[]) {
  const messages = [];
  const stream = Uint8Array.from(bytes);
  for (let next = decodeMessage(stream, 0); next; next = decodeMessage(stream, next.end))
    messages.push(next.message);
  return messages;
}

describe("Firmata's messages", () => {
  it('carry any bytes as pairs', () => {
    fc.assert(
      fc.property(fc.uint8Array(), (bytes) => {
        expect(fromPairs(Uint8Array.from(toPairs(bytes)))).toEqual(bytes);
      }),
      { seed: 1 },
    );
    expect([fromPairs(Uint8Array.of(1)), fromPairs(Uint8Array.of(1, 2))]).toEqual([undefined, undefined]);
  });

  it('are found whole after any noise, and not before their last byte', () => {
    fc.assert(
      fc.property(fc.uint8Array(), fc.uint8Array(), (noise, payload) => {
        const reply = sysex(0x77, ...toPairs(payload));
        const message = { kind: 'sysex', command: 0x77, data: Uint8Array.from(toPairs(payload)) };
        expect(decodeAll([...noise, ...reply]).at(-1)).toEqual(message);
        expect(decodeAll(reply.slice(0, -1))).toEqual([]);
      }),
      { seed: 2 },
    );
  });

  it('tell reports, versions and damage apart', () => {
    expect(decodeAll([0xe0, 1, 2, 0x91, 0x01, 0x01, 0xf0, 0x71, 0x41, 0xf9, 2, 4, 0x05])).toMatchObject([
      { kind: 'analog' },
      { kind: 'port', port: 1, levels: 0x81 },
      { kind: 'noise' },
      { kind: 'version' },
      { kind: 'noise' },
    ]);
  });
});
