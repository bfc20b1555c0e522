import { describe, expect, it } from 'vitest';
import { diffMaps } from '../../src-shared/model/diff';
import type { RegisterMap } from '../../src-shared/model/map';
import { POLICIES } from '../../src-shared/model/policy';
import { field, group, mapOf, mapOfGroups, register } from './small-maps';

const changes = (before: RegisterMap, after: RegisterMap) =>
  diffMaps(before, after).map((change) => Object.values(change).join(' '));

describe('comparing maps', () => {
  const [a, b] = [field('A', 0, 1), field('B', 1, 1)];

  it('pays no heed to order', () => {
    expect(
      changes(
        mapOf(register('R', 0, [a, b]), register('S', 1)),
        mapOf(register('S', 1), register('R', 0, [b, a])),
      ),
    ).toEqual([]);
  });

  it('lists an added or removed part without its contents', () => {
    expect(changes(mapOf(register('OLD', 0, [a])), mapOf(register('NEW', 1, [b])))).toEqual([
      'removed register D.G.OLD',
      'added register D.G.NEW',
    ]);
  });

  it('gives each changed property, before and after', () => {
    const reset = (value: bigint) => ({ reset: { value, mask: 0xffn } });
    const changed = field('A', 0, 2, { policy: POLICIES.W1C, labels: [{ value: 1n, label: 'On' }] });
    expect(
      changes(mapOf(register('R', 0, [a], reset(0n))), mapOf(register('R', 4, [changed], reset(2n)))),
    ).toEqual([
      'changed register D.G.R address 0x0 0x4',
      'changed register D.G.R reset 0x00 0x02',
      'changed field D.G.R.A bits 0 1:0',
      'changed field D.G.R.A access RW W1C',
      'changed field D.G.R.A reset 0x0 0x2',
      'changed field D.G.R.A labels  1: On',
    ]);
  });

  it('takes a new name in an old place for a renaming, and still looks inside', () => {
    const after = mapOfGroups([group('G', [register('CTRL', 0, [a, b])])], { name: 'D2' });
    expect(changes(mapOf(register('R', 0, [a])), after)).toEqual([
      'changed device D2 name D D2',
      'changed register D2.G.CTRL name R CTRL',
      'added field D2.G.CTRL.B',
    ]);
  });

  it('compares memories', () => {
    const sized = (words: number) =>
      mapOfGroups([
        group('G', [], { memories: [{ name: 'M', address: 0n, width: 8, words, access: 'read-write' }] }),
      ]);
    expect(changes(sized(4), sized(8))).toEqual(['changed memory D.G.M words 4 8']);
  });
});
