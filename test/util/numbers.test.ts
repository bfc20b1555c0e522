import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseDuration, parseNumber } from '../../src-shared/util/numbers';

describe('numbers', () => {
  it('are read exactly in every notation, up to 1,024 bits', () => {
    const check = fc.property(fc.bigInt({ min: 0n, max: 2n ** 1024n - 1n }), (n) => {
      const binary = n.toString(2).replace(/(.{4})(?=.)/g, '$1_');
      const forms = [
        ` ${n} `,
        `00${n}`,
        `0X${n.toString(16)}`,
        `0b${binary}`,
        `1024'h${n.toString(16)}`,
        `'d${n}`,
        `'o${n.toString(8)}`,
      ];
      expect(forms.map(parseNumber)).toEqual(forms.map(() => n));
    });
    fc.assert(check, { seed: 1 });
  });

  it.each([
    '',
    '-1',
    '+1',
    '1.0',
    '1e3',
    '0x',
    'ff',
    '0b2',
    '1 000',
    '1,000',
    '_1',
    '1_',
    "4'h1f",
    "'b12",
    "'d1f",
    '9'.repeat(3000),
  ])('do not include case %#', (text) => {
    expect(parseNumber(text)).toBeUndefined();
  });
});

describe('durations', () => {
  it('are read as milliseconds', () => {
    expect(['250us', '9µs', '9μs', '10 MS', '1.1s', '2min', '8h'].map(parseDuration)).toEqual([
      0.25, 0.009, 0.009, 10, 1100, 120_000, 28_800_000,
    ]);
  });

  it.each(['10', 'ms', '-1s', '1 constructor', '1000h'])('do not include %j', (text) => {
    expect(parseDuration(text)).toBeUndefined();
  });
});
