import { describe, expect, it } from 'vitest';
import { instantiate, isSelected } from '../../src-shared/model/instances';

const register = (name, address, width = 16) => ({ name, address, width, fields: [] });
const group = (name, baseAddress, registers, more = {}) => ({
  name,
  baseAddress,
  registers,
  groups: [],
  ...more,
});
const device = (...groups) => ({ name: 'ip', version: '1.0', addressUnit: 'byte' as const, groups });
const simple = device(group('regs', 0x100n, [register('A', 0x100n), register('B', 0x104n)]));
const layout = ({ groups }) =>
  groups.map(({ name, registers }) => [name, ...registers.map(({ address }) => address)]);

describe('instances of a component', () => {
  it('replace its base, and stand a stride apart', () => {
    expect(layout(instantiate(simple, { base: 0x1000n, count: 2, stride: 0x10n }))).toEqual([
      ['ip0', 0x1000n, 0x1004n],
      ['ip1', 0x1010n, 0x1014n],
    ]);
  });

  it('space registers by the increment, keeping the gaps', () => {
    expect(layout(instantiate(simple, { base: 0n, registerIncrement: 4n }))).toEqual([['ip', 0n, 8n]]);
  });

  it('keep the distances between groups, and leave indirect addresses alone', () => {
    const hidden = group('far', 0n, [register('C', 3n)], { indirect: true });
    const several = device(simple.groups[0], group('more', 0x200n, [register('D', 0x200n)]), hidden);
    const [only] = instantiate(several, { base: 0x1000n }).groups;
    expect(layout(only)).toEqual([
      ['regs', 0x1000n, 0x1004n],
      ['more', 0x1100n],
      ['far', 3n],
    ]);
  });

  it.each([
    [{ count: 2 }, /Nothing says where/],
    [{ offsets: [0n, 0n] }, /one address/],
    [{ offsets: [0n], stride: 4n }, /not both/],
    [{ offsets: [0n, 8n], namePattern: 'X' }, /one name/],
    [{ ipVersion: '1.1' }, /is version 1.0, but 1.1 is wanted/],
    [{ registerIncrement: 0n }, /at least 1/],
  ])('are refused when the description %# is unsound', (instances, message) => {
    expect(() => instantiate(simple, instances)).toThrow(message);
  });

  it('refuse an increment that has no meaning for an unaligned register', () => {
    expect(() => instantiate(device(group('g', 0n, [register('A', 1n)])), { registerIncrement: 4n })).toThrow(
      /A is not on a step of 2/,
    );
  });

  it('are selected unless the variant contradicts a condition', () => {
    const when = { product: ['a', 'b'], die: ['x'] };
    expect(
      [{}, { product: 'b' }, { product: 'c' }, { product: 'a', die: 'y' }].map((variant) =>
        isSelected(when, variant),
      ),
    ).toEqual([true, true, false, false]);
  });
});
