import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkWritable, decode, parseValue, shownRange, type Shape } from '../../src-shared/model/values';
import { ones } from '../../src-shared/util/bits';

const listOf = (...texts: string[]): Shape => ({
  width: 3,
  labels: texts.map((label, i) => ({ value: BigInt(i), label })),
});
const volume: Shape = {
  width: 8,
  scale: { offset: '0', step: '-0.1' },
  unit: 'dB',
  constraint: { kind: 'range', min: 0n, max: 120n },
};

describe('values', () => {
  it('are shown exactly', () => {
    expect([0n, 3n].map((raw) => decode(volume, raw))).toEqual(['0', '-0.3']);
    expect(decode({ width: 12, signed: true, scale: { offset: '25', step: '0.0625' } }, 0xfffn)).toBe(
      '24.9375',
    );
    expect(decode({ width: 128 }, ones(128))).toBe('340282366920938463463374607431768211455');
    expect(shownRange(volume)).toEqual({ min: '-12', max: '0', step: '0.1' });
  });

  it('are read back from what is shown, at any width and scale', () => {
    const decimal = fc
      .tuple(fc.integer({ min: -999, max: 999 }), fc.nat(30))
      .map(([digits, places]) => `${digits || 1}e-${places}`);
    const shapes = fc.record({
      width: fc.integer({ min: 1, max: 200 }),
      signed: fc.boolean(),
      scale: fc.option(fc.record({ step: decimal, offset: decimal }), { nil: undefined }),
    });
    const check = fc.property(shapes, fc.bigInt({ min: 0n, max: ones(200) }), (shape, bits) => {
      const raw = bits & ones(shape.width);
      expect(parseValue(shape, decode(shape, raw), 'decoded')).toBe(raw);
    });
    fc.assert(check, { seed: 1, numRuns: 400 });
  });

  it('may be typed with their unit or a minus sign', () => {
    expect(['-1.5 dB', '−1.5', '-15e-1'].map((text) => parseValue(volume, text, 'decoded'))).toEqual([
      15n,
      15n,
      15n,
    ]);
  });

  it('are refused out of range or between steps, with the nearest legal ones', () => {
    expect(() => parseValue(volume, '-12.1', 'decoded')).toThrow('nearest legal value is -12.');
    expect(() => parseValue(volume, '-0.25', 'decoded')).toThrow('-0.3 and -0.2');
    expect(() => parseValue(volume, '256', 'raw')).toThrow('does not fit in 8 bits');
    expect(() => parseValue(volume, '-1.5', 'raw')).toThrow('--decoded');
    expect(() => checkWritable(volume, 121n)).toThrow('nearest legal value is 120');
    expect(() => checkWritable({ ...listOf('Off'), constraint: { kind: 'listed' } }, 1n)).toThrow('0 (Off)');
  });

  it('take a label in any case, with an exact match first, but not one that two values share', () => {
    expect(['mute', '1 MV'].map((text) => parseValue(listOf('1 mV', '1 MV', 'Mute'), text, 'raw'))).toEqual([
      2n,
      1n,
    ]);
    expect(() => parseValue(listOf('Reserved', 'Reserved'), 'Reserved', 'raw')).toThrow('label of 0, 1');
  });

  it('keep raw numbers apart from labels that are numbers', () => {
    const gain = listOf('1', '2', '4', '8');
    expect([parseValue(gain, '2', 'raw'), parseValue(gain, '2', 'decoded')]).toEqual([2n, 1n]);
    expect(() => parseValue(gain, '3', 'decoded')).toThrow('not one of its labels');
  });

  it('use a label only in its own direction', () => {
    const flag: Shape = {
      width: 1,
      labels: [
        { value: 1n, label: 'Pending', usage: 'read' },
        { value: 1n, label: 'Clear', usage: 'write' },
      ],
    };
    expect([decode(flag, 1n), decode(flag, 1n, 'write')]).toEqual(['Pending', 'Clear']);
    expect(() => parseValue(flag, 'Pending', 'raw')).toThrow('"Clear"');
  });
});
