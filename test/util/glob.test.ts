import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isGlob, pathMatcher } from '../../src-shared/util/glob';

describe('globs', () => {
  it('match a path or a tail of whole parts, with brackets as plain text', () => {
    const matches = (glob: string) => pathMatcher(glob)('Dev.Main.CH[1].GAIN');
    expect(['ch[?].gain', 'Dev.*', '*N', 'AIN', 'CH1.GAIN', 'Dev'].map(matches)).toEqual([
      true,
      true,
      true,
      false,
      false,
      false,
    ]);
    expect(['CH[1]', 'CH?', '*'].map(isGlob)).toEqual([false, true, true]);
  });

  it('agree with a regular expression', () => {
    const of = (letters: string) => fc.string({ unit: fc.constantFrom(...letters.split('')), maxLength: 7 });
    const check = fc.property(of('aB.*?'), of('Ab.'), (glob, path) => {
      const pattern = glob.replaceAll('.', '\\.').replaceAll('?', '.').replaceAll('*', '.*');
      expect(pathMatcher(glob)(path)).toBe(new RegExp(`(?:^|\\.)${pattern}$`, 'i').test(path));
    });
    fc.assert(check, { seed: 1, numRuns: 2000 });
  });

  it('do not backtrack without end', () => {
    expect(pathMatcher(`${'*a'.repeat(50)}b`)('a'.repeat(500))).toBe(false);
  });
});
