import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { RegisterMap } from '../../src-shared/model/map';
import { POLICIES } from '../../src-shared/model/policy';
import { validateMap } from '../../src-shared/model/validate';
import { formatDiagnostic, type Diagnostic } from '../../src-shared/util/errors';
import { finish } from '../../src-shared/util/task';
import { field, group, mapOf, mapOfGroups, register } from './small-maps';

function problems(map: RegisterMap, faults: Diagnostic['severity'] = 'error') {
  const found: string[] = [];
  finish(validateMap(map, faults, (diagnostic) => found.push(formatDiagnostic(diagnostic))));
  return found;
}

const [RO, WO] = [{ policy: POLICIES.RO }, { policy: POLICIES.WO }];
const slice = (offset: number, width = 16) => [field('F', 0, 8, { split: { offset, width } })];
const wide = [register('A', 0, [], { width: 32 }), register('B', 2)];
const memories = [{ name: 'M', address: 0n, width: 16, words: 4, access: 'read-write' as const }];

describe('the validator', () => {
  it.each<[string, RegisterMap, RegExp]>([
    ['overlapping bytes', mapOf(...wide), /D.G.B \(0x2\) overlaps D.G.A \(0x0 to 0x3\)/],
    [
      'a register in a memory',
      mapOfGroups([group('G', [register('R', 7)], { memories })]),
      /D.G.R \(0x7\) overlaps D.G.M/,
    ],
    ['an overlap in an indirect space', mapOfGroups([group('G', wide, { indirect: true })]), /overlaps/],
    [
      'overlapping fields',
      mapOf(register('R', 0, [field('A', 0, 4), field('B', 3, 2)])),
      /R.B \(bits 4:3\) overlaps A \(bits 3:0\)/,
    ],
    [
      'a field that overruns',
      mapOf(register('R', 0, [field('A', 6, 3)])),
      /past the end of its 8-bit register/,
    ],
    [
      'two fields of one name',
      mapOf(register('R', 0, [field('A', 0, 1), field('A', 1, 1)])),
      /two fields named A/,
    ],
    ['two registers of one name', mapOf(register('R', 0), register('R', 1)), /two registers named R/],
    ['two groups of one name', mapOfGroups([group('G', []), group('G', [])]), /two groups named G/],
    [
      'a gap in a split field',
      mapOf(register('L', 0, slice(0, 20)), register('H', 1, slice(12, 20))),
      /No register holds bits 11:8/,
    ],
    ['a split field without its top', mapOf(register('L', 0, slice(0))), /No register holds bits 15:8/],
    [
      'slices that overlap',
      mapOf(register('L', 0, slice(0, 12)), register('H', 1, slice(4, 12))),
      /Both H and L hold bits 7:4/,
    ],
    [
      'a reset that does not fit',
      mapOf(register('R', 0, [], { resets: { soft: { value: 256n, mask: 256n } } })),
      /reset value 256/,
    ],
    [
      'a label that does not fit',
      mapOf(register('R', 0, [field('A', 0, 1, { labels: [{ value: 2n, label: 'Two' }] })])),
      /"Two" has the value 2/,
    ],
    [
      'an empty range',
      mapOf(register('R', 0, [field('A', 0, 1, { constraint: { kind: 'range', min: 2n, max: 3n } })])),
      /nothing can be written/,
    ],
  ])('finds %s, at the severity of the format', (_, map, cause) => {
    expect(problems(map)).toEqual([expect.stringMatching(cause)]);
    expect(problems(map, 'warning')).toEqual(problems(map).map((text) => text.replace(/^error/, 'warning')));
  });

  it.each<[string, RegisterMap]>([
    [
      'wide registers at consecutive register addresses',
      mapOfGroups([group('G', wide)], { addressUnit: 'register' }),
    ],
    ['an alternate', mapOf(register('A', 0), register('B', 0, [], { alternate: true }))],
    [
      'a read-only and a write-only register at one address',
      mapOf(register('RX', 0, [field('D', 0, 8, RO)]), register('TX', 0, [], WO)),
    ],
    [
      'a read-only and a write-only field in the same bits',
      mapOf(register('R', 0, [field('RX', 0, 8, RO), field('TX', 0, 8, WO)])),
    ],
    [
      'one address in different spaces',
      mapOfGroups(['A', 'B', 'C'].map((name, i) => group(name, [register('R', 0)], { indirect: i > 0 }))),
    ],
    [
      'several fields named Reserved',
      mapOf(register('R', 0, [field('Reserved', 0, 1), field('Reserved', 2, 1)])),
    ],
  ])('allows %s', (_, map) => {
    expect(problems(map)).toEqual([]);
  });

  it('only warns when groups that may have their own bus addresses share a register address', () => {
    const map = mapOfGroups(
      ['Accel', 'Gyro'].map((name) => group(name, [register('ID', 0)])),
      { addressUnit: 'register' },
    );
    expect(problems(map)).toEqual([expect.stringMatching(/^warning: D.Gyro.ID .* D.Accel.ID/)]);
  });

  it('refuses impossible widths in any format', () => {
    const map = mapOf(register('A', 0, [], { width: 1025 }), register('B', 0, [field('F', 0, 0)]));
    expect(problems(map, 'warning')).toEqual([
      expect.stringMatching(/^error: D.G.A is 1025 bits/),
      expect.stringMatching(/^error: D.G.B.F is 0 bits/),
    ]);
  });

  it('finds an overlap exactly when comparing every pair does', () => {
    const spans = fc.array(
      fc.tuple(
        fc.nat(24),
        fc.integer({ min: 1, max: 8 }),
        fc.constantFrom(POLICIES.RO, POLICIES.WO, POLICIES.RW),
      ),
      { maxLength: 5 },
    );
    const check = fc.property(spans, (all) => {
      const fields = all.map(([lsb, width, policy], i) => field(`F${i}`, lsb, width, { policy }));
      const clashes = fields.some((a) =>
        fields.some(
          (b) =>
            a !== b &&
            a.lsb <= b.lsb &&
            b.lsb < a.lsb + a.width &&
            (a.policy === b.policy || [a.policy, b.policy].includes(POLICIES.RW)),
        ),
      );
      expect(problems(mapOf(register('R', 0, fields, { width: 32 }))).length > 0).toBe(clashes);
    });
    fc.assert(check, { seed: 1, numRuns: 500 });
  });

  it('reports a shared fault once, cuts a flood short, and yields on the way', () => {
    const fields = [field('F', 0, 9)];
    const map = mapOfGroups([
      group(
        'G',
        Array.from({ length: 20_000 }, (_, i) => register(`R${i}`, 0, fields)),
      ),
    ]);
    const found = problems(map);
    expect(found.filter((text) => text.includes('past the end'))).toHaveLength(1);
    expect([found.length, found.at(-1)]).toEqual([1001, 'error: 19000 more errors are not shown.']);
    expect([...validateMap(map, 'error', () => {})].length).toBeGreaterThan(10);
  });
});
