import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { writeIpxact } from '../../src-shared/formats/ipxact/write';
import { writeSvd } from '../../src-shared/formats/svd/write';
import { POLICIES, policy, READ_EFFECTS } from '../../src-shared/model/policy';
import { labelsFor } from '../../src-shared/model/values';
import { maskOf, ones } from '../../src-shared/util/bits';
import { openText } from './xml-maps';

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const description = optional(fc.stringMatching(/^[a-z<&"é][a-z<>&'"°😀]{0,8}( \]\]>)?$/u));
const policiesOf = (target: 'svd' | 'ipxact') =>
  fc
    .tuple(
      fc.constantFrom('read-write', 'read-only', 'write-only', 'read-write-once', 'write-once'),
      fc.constantFrom(...READ_EFFECTS),
      fc.constantFrom(
        target === 'svd' ? 'store' : 'modify',
        ...Object.values(POLICIES).map(({ writeEffect }) => writeEffect),
      ),
    )
    .map(([access, read, write]) => policy(access, read, access === 'read-only' ? 'store' : write));
const bits = fc.tuple(fc.bigInt(0n, ones(128)), fc.oneof(fc.constant(ones(128)), fc.bigInt(0n, ones(128))));
const within = (pair, allowed) =>
  pair && pair[1] & allowed ? { value: pair[0] & pair[1] & allowed, mask: pair[1] & allowed } : undefined;

/** Maps that hold everything which the target can express. */
function maps(target: 'svd' | 'ipxact') {
  const policies = policiesOf(target);
  const only = (arbitrary) => (target === 'ipxact' ? optional(arbitrary) : fc.constant(undefined));
  const name =
    target === 'svd'
      ? fc.stringMatching(/^[A-Za-z_]\w{0,3}$/)
      : fc.stringMatching(/^[\w[\]<&"%é-]{1,2}( \w)?$/);
  const named = (record, minLength = 0) =>
    fc.uniqueArray(fc.record({ name, description, ...record }), {
      minLength,
      maxLength: 3,
      selector: (item) => item.name,
    });
  const constraint = fc.constantFrom(
    { kind: 'listed' },
    { kind: 'as-read' },
    { kind: 'range', min: 0n, max: 1n },
  );
  const fields = named({
    width: fc.integer({ min: 2, max: 40 }),
    policy: policies,
    labels: named({ value: fc.bigInt(0n, 3n), usage: optional(fc.constantFrom('read', 'write')) }).map(
      (labels) => labels.map(({ name: label, ...rest }) => ({ label, ...rest })),
    ),
    constraint: optional(constraint),
    volatile: only(fc.constant(true)),
    test: only(fc.constantFrom('never', 'read-only', 'restore', 'write-as-read')),
  });
  const registers = named(
    {
      fields,
      policy: policies,
      reset: optional(bits),
      soft: only(bits),
      alternate: optional(fc.constant(true)),
    },
    1,
  );
  const groups = named({ registers, groups: named({ registers }) }, 1);
  const device = fc.record({
    name,
    description,
    addressUnit: fc.constantFrom('byte', 'register'),
    byteOrder: only(fc.constantFrom('big', 'little')),
    groups,
  });
  return fc.tuple(device, fc.bigInt(0n, ones(64))).map(([source, start]) => {
    let address = start;
    const register = ({ soft, ...given }) => {
      let width = 1;
      const placed = given.fields.map((field) => ({ ...field, lsb: (width += field.width) - field.width }));
      const covered =
        target === 'svd' || !placed.length
          ? ones(width)
          : placed.reduce((mask, field) => mask | maskOf(field), 0n);
      const resets = within(soft, covered) && { SOFT: within(soft, covered) };
      return {
        ...given,
        address: (address += 16n),
        width,
        fields: placed,
        policy: placed.length ? undefined : given.policy,
        reset: within(given.reset, covered),
        resets,
      };
    };
    const group = (given) => ({
      ...given,
      baseAddress: (address += 16n),
      registers: given.registers.map(register),
      groups: (given.groups ?? []).map((inner) => group({ ...inner, name: `${inner.name}_group` })),
    });
    return {
      devices: [
        {
          ...source,
          vendor: 'acme',
          version: '1.0',
          description: source.description ?? 'd',
          groups: source.groups.map(group),
        },
      ],
    };
  });
}

/** Without positions, and with labels as each direction sees them. */
function comparable(value) {
  if (Array.isArray(value)) return value.map(comparable);
  if (typeof value !== 'object') return value;
  const entries = Object.entries(value).filter(([key]) => key !== 'at' && key !== 'labels');
  const labels =
    'lsb' in value
      ? (['read', 'write'] as const).map((usage) =>
          labelsFor(value, usage).map((label) => ({ ...label, usage })),
        )
      : undefined;
  return { ...Object.fromEntries(entries.map(([key, item]) => [key, comparable(item)])), labels };
}

const register = (name: string, address: bigint, more = {}) => ({
  name,
  address,
  width: 8,
  fields: [],
  policy: POLICIES.RW,
  ...more,
});
const group = (name: string, registers, more = {}) => ({ name, registers, groups: [], ...more });
const mapOf = (...groups) => ({ devices: [{ name: 'D', addressUnit: 'byte' as const, groups }] });

describe.each([
  ['svd', writeSvd],
  ['ipxact', writeIpxact],
] as const)('the %s writer', (target, write) => {
  it('writes what reads back as the same model', () => {
    fc.assert(
      fc.property(maps(target), (map) => {
        expect(comparable(openText(write(map).content).map)).toEqual(comparable(map));
      }),
      { seed: 5, numRuns: 60 },
    );
  }, 60_000);

  it('lists what it cannot express, and keeps bulk reads away from a field with no access', () => {
    const field = {
      name: 'T',
      lsb: 0,
      width: 4,
      policy: POLICIES.NOACCESS,
      unit: '°C',
      selfClearing: true,
      description: 'a\u0001b',
    };
    const { content, losses } = write(mapOf(group('G', [register('R', 0n, { fields: [field] })])));
    expect(losses).toEqual(
      ['Scales', 'Self-clearing', 'What has no access'].map((start) =>
        expect.stringMatching(`^${start}.*: D.G.R.T.$`),
      ),
    );
    expect(openText(content).field('R', 'T').policy).toBe(policy('read-only', 'modify'));
  });

  it('keeps the names and addresses of array elements, and the place of a memory', () => {
    const memory = { name: 'RAM', address: 0x100n, width: 32, words: 4, access: 'read-write' };
    const { content } = write(
      mapOf(
        group(
          'G',
          [0n, 4n, 8n].map((address, i) => register(`R[${i}]`, address)),
        ),
        group('RAM', [], { memories: [memory] }),
      ),
    );
    const { addresses, memories } = openText(content);
    expect(addresses).toEqual({ 'D.G.R[0]': 0, 'D.G.R[1]': 4, 'D.G.R[2]': 8 });
    expect(Object.values(memories)).toMatchObject([{ address: 0x100n, width: 32, words: 4 }]);
  });

  it('never turns an indirect address into a direct one', () => {
    const { content, losses } = write(
      mapOf(group('G', [register('R', 0n)]), group('FAR', [register('X', 7n)], { indirect: true })),
    );
    const far = openText(content).map.devices[0].groups.filter(({ name }) => name === 'FAR');
    expect(far).toMatchObject(target === 'svd' ? [] : [{ indirect: true, registers: [{ address: 7n }] }]);
    expect(losses).toEqual([expect.stringMatching(/^Indirect groups .*: D.FAR.$/)]);
  });

  it('writes an extension that is refused in a newer version', () => {
    const { content } = write({
      devices: [{ name: 'D', addressUnit: 'register', groups: [group('G', [register('R', 1n)])] }],
    });
    expect(() => openText(content.replaceAll('regbench:map:1', 'regbench:map:2'))).toThrow(/Update Regbench/);
  });
});
