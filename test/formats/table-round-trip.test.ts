import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { exportMap } from '../../src-shared/formats/writers';
import type { Encoding, Field } from '../../src-shared/model/map';
import { POLICIES, policy, READ_EFFECTS } from '../../src-shared/model/policy';
import { ones } from '../../src-shared/util/bits';
import { field, group, mapOf, mapOfGroups, register } from '../model/small-maps';
import { devicesIn, fixture, loadBytes, refusalOf } from './ni-tables';

const words = fc
  .string({ unit: fc.constantFrom(...`ab 01=+-@'",:/<&é°`.split('')), minLength: 1 })
  .map((text) => text.replace(/ +/g, ' ').trim() || 'x');

const decimal = fc.integer({ min: -9999, max: 9999 }).map((n) => String((n || 1) / 100));

const niEncoding = fc.oneof(
  fc.constant<Encoding>({}),
  fc
    .array(words, { minLength: 1, maxLength: 4 })
    .map((texts) => ({ labels: texts.map((label, i) => ({ value: BigInt(i), label })) })),
  fc.record(
    {
      scale: fc.record({ step: decimal, offset: decimal }),
      constraint: fc.bigInt({ min: 0n, max: 2n }).map((max) => ({ kind: 'range' as const, min: 0n, max })),
    },
    { requiredKeys: [] },
  ),
);

const optionally = <T>(model: { [K in keyof T]: fc.Arbitrary<T[K]> }) =>
  fc.record(model, { requiredKeys: [] });
const yes = fc.constant(true);

const niField = fc
  .tuple(niEncoding, optionally({ description: words, private: yes, policy: fc.constant(POLICIES.RO) }))
  .map(([encoding, rest]): Partial<Field> => ({ ...encoding, ...rest }));

const anyField = fc
  .tuple(
    niField,
    optionally({
      description: fc.string({ unit: 'binary' }),
      policy: fc
        .tuple(
          fc.constantFrom('read-write', 'write-once', 'none'),
          fc.constantFrom(...READ_EFFECTS),
          fc.constantFrom('store', 'zero-toggles', 'modify'),
        )
        .map((parts) => policy(...parts)),
      volatile: fc.boolean(),
      selfClearing: yes,
      signed: yes,
      unit: words,
      test: fc.constantFrom('never', 'restore'),
      constraint: fc.constantFrom({ kind: 'listed' }, { kind: 'as-read' }),
    }),
  )
  .map(([ni, rest]): Partial<Field> => ({ ...ni, ...rest }));

/** Registers whose top two bits are slices of one field. */
const registersOf = (fields: fc.Arbitrary<Partial<Field>>) =>
  fc
    .array(
      fc.tuple(
        fc.array(fc.tuple(fc.integer({ min: 2, max: 40 }), fields), { maxLength: 4 }),
        fc.bigInt({ min: 0n, max: ones(200) }),
      ),
      { minLength: 2, maxLength: 4 },
    )
    .map((all) =>
      all.map(([parts, reset], r) => {
        let lsb = 0;
        const own = parts.map(([width, rest], i) => field(`F${i}`, (lsb += width) - width, width, rest));
        const slice = field('WIDE', lsb, 2, { split: { offset: 2 * r, width: 2 * all.length } });
        const width = lsb + 2;
        return register(`R${r}`, r * 0x1e3, [...own, slice], {
          width,
          addressBits: 16,
          reset: { value: reset & ones(width), mask: ones(width) },
        });
      }),
    );

describe('writing and then reading', () => {
  it('gives the same model through NI CSV, in cells that no spreadsheet runs', () => {
    const registers = registersOf(niField);
    const check = fc.property(registers, registers, (direct, indirect) => {
      const windowed = indirect.map((each) => ({
        ...each,
        name: `I${each.name}`,
        fields: each.fields.map((part) => ({ ...part, name: `I${part.name}` })),
      }));
      const groups = [
        group('-Main', direct, { groups: [group('Indirect', windowed, { indirect: true })] }),
        group('Far', indirect, { indirect: true }),
      ];
      const map = mapOfGroups(groups, { addressUnit: 'register' });
      const { content, losses } = exportMap(map, 'ni-csv', { debug: true });
      expect(losses).toEqual([]);
      expect(devicesIn(content)).toEqual(map.devices);
      expect(
        parse(content, { bom: true })
          .flat()
          .filter((cell) => /^[=+\-@\t\r]/.test(cell)),
      ).toEqual([]);
    });
    fc.assert(check, { seed: 1, numRuns: 120 });
  });

  it('gives the same model through JSON', () => {
    const check = fc.property(registersOf(anyField), words, (registers, name) => {
      const odd = register(name, 0, [], {
        address: 2n ** 64n,
        policy: POLICIES.WO,
        alternate: true,
        resets: { soft: { value: 1n, mask: 3n } },
      });
      const memories = [{ name, address: 0x9000n, width: 32, words: 4, access: 'read-only' as const }];
      const inner = group(name, registers, { baseAddress: 0n, indirect: true, memories });
      const map = mapOfGroups([group('G', [odd], { groups: [inner] })], {
        vendor: name,
        version: '1',
        byteOrder: 'big',
      });
      expect(devicesIn(exportMap(map, 'json', { debug: true }).content)).toEqual(map.devices);
    });
    fc.assert(check, { seed: 2, numRuns: 120 });
  });

  it('gives a table that loads, and a list of losses, for what NI CSV cannot hold', () => {
    const map = mapOf(
      register('IRQ', 0, [field('DONE', 0, 2, { policy: POLICIES.W1C, unit: 'V' }), field('CLASH', 1, 1)], {
        reset: { value: 1n, mask: 1n },
      }),
      register('TWIN', 0),
      register('DATA', 1),
    );
    const { content, losses } = exportMap(map, 'ni-csv');
    for (const loss of [
      /side effects.*IRQ.DONE/,
      /Units.*IRQ.DONE/,
      /overlap.*IRQ.CLASH/,
      /Reset values.*IRQ/,
      /share their address.*TWIN/,
    ]) {
      expect(losses).toContainEqual(expect.stringMatching(loss));
    }
    const [irq, data] = devicesIn(content)[0]!.groups[0]!.registers;
    expect([irq?.reset, data?.fields[0]?.name]).toEqual([undefined, 'DATA']);
  });
});

describe('the JSON format', () => {
  const stored = fixture('radio-v1.json').toString();

  it('opens a file of version 1', () => {
    expect(devicesIn(stored)).toEqual(devicesIn(fixture('radio.csv')));
  });

  it.each([
    ['"version": 1', '"version": 2', /version 2.*Update Regbench/],
    ['"regbench-map"', '"other"', /not a register map/],
    ['"0x1e"', '1e30', /devices\[0\].groups\[0\].registers\[3\].address is 1e\+30/],
    ['"step": "0.1"', '"step": "0"', /scale.step .* other than 0/],
    ['"lsb": 2,', '', /fields\[1\].lsb is missing/],
    ['"version": 1,', '"version": 1', /^map:4:3: .*not well formed/],
  ])('names the cause when %s becomes %s', (from, to, cause) => {
    expect(refusalOf(stored.replace(from, to))[0]).toMatch(cause);
  });

  it('warns of a misspelt key', () => {
    expect(loadBytes(stored.replace('"private"', '"privat"')).warnings[0]?.message).toContain(
      'unknown key "privat"',
    );
  });

  it('refuses groups nested past the limit', () => {
    const groups = `${'[{"name":"G","groups":'.repeat(200)}[]${'}]'.repeat(200)}`;
    const text = `{"format":"regbench-map","version":1,"devices":[{"name":"D","addressUnit":"byte","groups":${groups}}]}`;
    expect(refusalOf(text)[0]).toContain('limit of 128');
  });
});
