import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as bits from '../../src-shared/util/bits';

const value = fc.bigInt({ min: 0n, max: 2n ** 256n - 1n });
const span = fc.record({ lsb: fc.nat(120), width: fc.integer({ min: 1, max: 130 }) });
const binary = (number: bigint, width = 256) => number.toString(2).padStart(width, '0');

describe('bit arithmetic', () => {
  it('extracts and inserts as cutting a string of digits does', () => {
    const check = fc.property(value, span, value, (word, at, part) => {
      const [digits, start, end] = [binary(word), 256 - at.lsb - at.width, 256 - at.lsb];
      expect(binary(bits.extract(word, at), at.width)).toBe(digits.slice(start, end));
      expect(binary(bits.insert(word, at, part))).toBe(
        digits.slice(0, start) + binary(part).slice(-at.width) + digits.slice(end),
      );
    });
    fc.assert(check, { seed: 1 });
  });

  it('orders bytes as Buffer does', () => {
    const check = fc.property(fc.uint8Array({ minLength: 8, maxLength: 8 }), (bytes) => {
      const words = {
        big: Buffer.from(bytes).readBigUInt64BE(),
        little: Buffer.from(bytes).readBigUInt64LE(),
      };
      for (const order of ['big', 'little'] as const) {
        expect([bits.fromBytes(bytes, order), bits.toBytes(words[order], 8, order)]).toEqual([
          words[order],
          bytes,
        ]);
      }
    });
    fc.assert(check, { seed: 2 });
  });

  it('knows what fits, on both sides of 64 bits', () => {
    for (const width of [0, 1, 64, 65, 1024]) {
      const limit = 2n ** BigInt(width);
      expect([-1n, limit - 1n, limit].map((each) => bits.fits(each, width))).toEqual([false, true, false]);
    }
  });

  it('combines values that are partly known', () => {
    expect(bits.overlay({ value: 0b0011n, mask: 0b0011n }, { value: 0b0100n, mask: 0b0110n })).toEqual({
      value: 0b0101n,
      mask: 0b0111n,
    });
    expect(bits.only({ value: 0b11n, mask: 0b11n }, 0b110n)).toEqual({ value: 0b10n, mask: 0b10n });
    expect([bits.covers(0b110n, 0b100n), bits.covers(0b110n, 0b101n)]).toEqual([true, false]);
  });

  it('writes numbers, spans and bytes', () => {
    expect([
      bits.hex(0n),
      bits.hex(10, 9),
      bits.spanText({ lsb: 4, width: 4 }),
      bits.spanText({ lsb: 3, width: 1 }),
    ]).toEqual(['0x0', '0x00a', '7:4', '3']);
    expect(bits.bytesText(bits.concatBytes([[1], [], [255]]))).toBe('01 ff');
  });
});
