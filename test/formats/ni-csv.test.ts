import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { diffMaps } from '../../src-shared/model/diff';
import { POLICIES } from '../../src-shared/model/policy';
import { decode } from '../../src-shared/model/values';
import { InputError } from '../../src-shared/util/errors';
import { describeWith, samples, samplesFolder } from '../support/needs';
import { cellsOf, devicesIn, fixture, loadBytes, openRows, refusalOf, table, type Row } from './ni-tables';
import { listing, openFile, openText } from './xml-maps';

const radio = fixture('radio.csv').toString();

describe('NI CSV', () => {
  it('reads devices, lengths, defaults, access, labels and private fields', () => {
    const { map, register, field, warnings } = openText(radio);
    expect(warnings).toEqual([]);
    expect(map.devices.map(({ name }) => name)).toEqual(['Radio', 'Clock']);
    expect(register('TEMP')).toMatchObject({
      address: 0x1en,
      addressBits: 8,
      width: 16,
      reset: { value: 1200n, mask: 0xffffn },
    });
    expect(field('TEMP', 'DIE')).toMatchObject({
      policy: POLICIES.RO,
      description: 'Température in °C',
      at: { line: 7, column: 10 },
    });
    expect(field('CTRL', 'MODE').labels?.[2]).toEqual({ value: 2n, label: 'Transmit' });
    expect(field('CTRL', 'TEST_MUX').private).toBe(true);
  });

  it('keeps steps exact, and makes a range of the stop value', () => {
    const power = openText(radio).field('CTRL', 'POWER');
    expect(power.constraint).toEqual({ kind: 'range', min: 0n, max: 12n });
    expect(decode(power, 3n)).toBe('-0.3');
  });

  it('warns of a stop value that the field cannot take', () => {
    expect(
      openRows([
        { width: 2, values: '0;10;1' },
        { field: 'B', lsb: 2, width: 4, values: '0;1;0.3' },
      ]).warnings,
    ).toEqual([
      'map.xml:2:17: warning: A: The stop value 10 needs more than 2 bits, so the last value is 3.',
      'map.xml:3:17: warning: B: The stop value 1 is between steps of 0.3, so the last value is 0.9.',
    ]);
  });

  it('gives every slice of a split field the encoding of the whole', () => {
    expect(openText(radio).field('FREQ_H', 'FREQ')).toMatchObject({
      lsb: 4,
      width: 4,
      split: { offset: 8, width: 12 },
      scale: { step: '0.1', offset: '400' },
    });
  });

  it('does not join fields that only share a name', () => {
    expect(openRows([{}, { register: 'B', address: 1 }]).field('B', 'A').split).toBeUndefined();
  });

  it('nests the indirect registers of a mixed group, and marks a group that has no others', () => {
    expect(openText(radio).addresses).toMatchObject({ 'Radio.Main.CTRL': 0, 'Radio.Main.Indirect.TRIM': 0 });
    const { map, warnings } = openRows([
      {},
      { group: 'X', indirect: 'TRUE' },
      { group: 'Y', indirect: 'TRUE' },
    ]);
    expect(map.devices[0]?.groups.map(({ indirect }) => indirect)).toEqual([undefined, true, true]);
    expect(warnings).toEqual([]);
  });

  it('reports every problem at once, with its line and column', () => {
    const rows = [
      { width: 4 },
      { field: 'B', lsb: 3 },
      { field: 'C', address: 'xyz', access: 'maybe' },
      { field: 'D', lsb: 5, registerWidth: 16 },
    ];
    expect(refusalOf(table(...rows))).toEqual([
      expect.stringMatching(/^map:4:5: error: Register Address "xyz" is not a hexadecimal/),
      expect.stringMatching(/^map:4:12: error: Access "maybe"/),
      expect.stringMatching(/^map:5:7: error: Register Data Length of CTRL is 16 here, but 8 on line 2/),
      expect.stringMatching(/^map:3:10: error: Dev.Main.CTRL.B \(bit 3\) overlaps A \(bits 3:0\) on line 2/),
    ]);
  });

  it('warns of a device or group that differs from another by a slip', () => {
    expect(openRows([{}, { device: 'DEV' }, { group: 'Main.', address: 1 }]).warnings).toEqual([
      expect.stringContaining('3:1: warning: "DEV" is read as another device than "Dev" on line 2'),
      expect.stringContaining('4:2: warning: "Main." is read as another group than "Main" on line 2'),
    ]);
  });

  it.each<[Row, RegExp]>([
    [{ address: '1.00E+03' }, /:2:5: .*Excel turned into a number/],
    [{ address: '1-Dec' }, /:2:5: .*Excel turned into a date/],
    [{ address: '100' }, /:2:5: .*0x100 .* 8 address bits/],
    [{ type: 'List', values: '1:05' }, /:2:17: .*Excel turned into a time/],
    [{ type: 'List', values: '12:10:00 AM' }, /Excel turned into a time/],
    [{ type: 'List', values: '0.006944444' }, /Excel turned into a time/],
    [{ type: 'List', values: '0:Off;On' }, /entry "On"/],
    [{ type: 'List', values: '2:Two' }, /does not fit in the 1-bit field/],
    [{ values: '0:Off;1:On' }, /set Type to List/],
    [{ values: '0;1;0' }, /step of 0/],
    [{ values: '0;-4;1' }, /sign of the step/],
    [{ values: '0;1,000;1' }, /decimals or thousands/],
    [{ values: '#NAME?' }, /taken for a formula/],
    [{ default: '1.23E+11' }, /rounded by Excel/],
    [{ default: '1,200' }, /thousands separator/],
    [{ default: 256 }, /does not fit in the 8-bit register/],
    [{ registerWidth: 2048 }, /outside 1 to 1024/],
    [{ fieldOffset: 4 }, /No register holds bits 3:0/],
    [{ group: '' }, /:2:2: .*Group Name is empty/],
  ])('names the cause of %j', (row, cause) => {
    expect(refusalOf(table(row))).toEqual([expect.stringMatching(cause)]);
  });

  it('refuses or reads any cell, and never crashes', () => {
    const text = fc.oneof(
      fc.string({ unit: fc.constantFrom(...'0123456789xeE+-.,;:" \n'.split('')) }),
      fc.string(),
    );
    const check = (at: number, junk: string) => {
      try {
        expect(loadBytes(radio.slice(0, at) + junk + radio.slice(at + 2)).format).toBe('ni-csv');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    };
    fc.assert(fc.property(fc.integer({ min: 1, max: radio.length }), text, check), { seed: 1, numRuns: 600 });
  });
});

describe('Default Data', () => {
  const rows = (first: number, second: number): Row[] => [
    { width: 4, default: first },
    { field: 'B', lsb: 4, width: 2, default: second },
  ];

  it.each([0, 53])('is the reset value of the register when a later row holds %i', (later) => {
    const { register, warnings, map } = openRows(rows(53, later));
    expect([register('CTRL').reset, warnings, map.choices]).toEqual([
      { value: 53n, mask: 0xffn },
      [],
      undefined,
    ]);
  });

  it('is read for each field, in the whole file, when a later row holds another value', () => {
    const { register, warnings, map } = openRows([
      ...rows(5, 2),
      { register: 'R', address: 1, field: 'C', lsb: 7, default: 1 },
    ]);
    expect(register('CTRL').reset).toEqual({ value: 0x25n, mask: 0x3fn });
    expect(register('R').reset).toEqual({ value: 0x80n, mask: 0x80n });
    expect(warnings).toEqual([expect.stringMatching(/:3:8: .*resets to 0x25.*resets to 0x05/)]);
    expect(map.choices).toMatchObject([{ option: 'defaults', chosen: 'field' }]);
  });

  it('follows the rule, with a warning, when a value does not fit its field', () => {
    const { register, warnings } = openRows(rows(53, 2));
    expect([register('CTRL').reset?.value, warnings]).toEqual([
      53n,
      [expect.stringContaining('2 is ignored')],
    ]);
  });

  it('is settled by the option, without a warning', () => {
    const { register, warnings } = openRows(rows(5, 2), { defaults: 'register' });
    expect([register('CTRL').reset?.value, warnings]).toEqual([5n, []]);
    expect(openRows(rows(1, 1), { defaults: 'field' }).register('CTRL').reset?.value).toBe(0x11n);
    expect(refusalOf(table(...rows(53, 2)), { defaults: 'field' })[0]).toMatch(/:2:8: .*4-bit field A/);
  });

  it('spreads the default of a whole split field over its slices', () => {
    const split = [
      { width: 8, default: 0x312 },
      { register: 'H', address: 1, lsb: 4, fieldOffset: 8, width: 4 },
    ];
    const { register } = openRows(split, { defaults: 'field' });
    expect([register('CTRL').reset?.value, register('H').reset?.value]).toEqual([0x12n, 0x30n]);
  });

  it('leaves the reset value unknown when it is empty', () => {
    expect(openRows([{ default: '' }]).register('CTRL').reset).toBeUndefined();
  });
});

describe('Group Address', () => {
  it('is added without a question when a register lies below it', () => {
    const { register, warnings, map } = openRows([{ groupAddress: '0x10', address: '0x2' }]);
    expect([register('CTRL').address, warnings, map.choices]).toEqual([0x12n, [], undefined]);
  });

  it('otherwise blocks until it is answered, and shows both results', () => {
    const { register, warnings, map } = openRows([{ groupAddress: '0x10', address: '0x12' }]);
    expect(register('CTRL').address).toBe(0x22n);
    expect(warnings).toEqual([expect.stringMatching(/:2:3: .*0x22.*0x12/)]);
    const answers = [
      { value: 'add', result: 'Main.CTRL is at 0x22' },
      { value: 'ignore', result: 'Main.CTRL is at 0x12' },
    ];
    expect(map.choices).toMatchObject([{ option: 'groupAddress', blocking: true, answers }]);
  });

  it.each([
    ['add', 0x22n],
    ['ignore', 0x12n],
  ] as const)('is settled by %s', (groupAddress, address) => {
    const { register, warnings, map } = openRows([{ groupAddress: '0x10', address: '0x12' }], {
      groupAddress,
    });
    expect([register('CTRL').address, warnings, map.choices?.[0]?.blocking]).toEqual([
      address,
      [],
      undefined,
    ]);
  });

  it('still opens, to ask, when adding overflows the address', () => {
    expect(openRows([{ groupAddress: '0x80', address: '0x80' }]).map.choices?.[0]?.blocking).toBe(true);
  });
});

describe('a table as people save it', () => {
  const cells = cellsOf(
    { width: 2, default: 33, description: 'Gain; in dB, at 25 °C', type: 'List', values: '0:Off;1:On' },
    { field: 'B', lsb: 2, width: 4, values: '0;1.5;0.1', private: 'TRUE' },
    { register: 'ID', address: '0x1A', field: 'C', access: 'R' },
  );
  const clean = stringify(cells);
  const body = clean.slice(clean.indexOf('\n') + 1);

  it.each<[string, string | Uint8Array]>([
    ['a byte-order mark and CRLF', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${stringify(cells, { delimiter: '\t' })}`, 'utf16le')],
    ['a code page', Buffer.from(clean, 'latin1')],
    ['semicolons and decimal commas', stringify(cells, { delimiter: ';' }).replace('1.5;0.1', '1,5;0,1')],
    ['a sep= line', `sep=;\n${stringify(cells, { delimiter: ';' })}`],
    ['a title, blank rows and a comment', `Codec, rev B\n\n${clean.replaceAll('\n', '\n,,,,\n')}# end\n`],
    ['reordered columns', stringify(cells.map((row) => row.toReversed()))],
    ['a margin and a column of notes', stringify(cells.map((row, i) => ['', ...row, i ? 'ok' : 'Notes']))],
    ['titles in another style', clean.replace(/.*/, (titles) => titles.toLowerCase().replaceAll(' ', '_'))],
    ['titles in another language', `${'Spalte,'.repeat(17)}Spalte\n${body}`],
    ['no header', body],
    ['a repeated header', clean.replace('Dev,Main,0x0,ID', `${cells[0]?.join()}\n$&`)],
    ['spaces round cells', stringify(cells, { delimiter: ', ' })],
    ['every cell in quotes', stringify(cells, { quoted: true, quoted_empty: true })],
    [
      'other words',
      clean
        .replaceAll(',RW,', ',Read/Write,')
        .replace(',R,', ',read-only,')
        .replace('TRUE', 'true')
        .replaceAll('FALSE', 'FALSCH'),
    ],
    ['hex without 0x', clean.replaceAll('0x', '')],
    ['hex with h, and whole numbers with decimals', clean.replace('0x1A', '1Ah').replace(',33,', ',33.00,')],
  ])('reads the same with %s', (_, content) => {
    expect(devicesIn(content)).toEqual(devicesIn(clean));
  });

  it.each([
    ['a separator outside quotes', table({ description: 'a b' }).replace('a b', 'a,b'), /:2:19: .*19 cells/],
    ['a row that is cut short', table({}).slice(0, -8), /:2:17: .*cut short/],
    [
      'a quote that is never closed',
      table({}, { description: 'Q' }).replace('Q', '"Q'),
      /:3:11: .*never closed/,
    ],
    [
      'quotes that swallow a row',
      table({ description: 'P' }, { description: 'Q' }).replace(',P,', ',"P,').replace('Q', 'Q"'),
      /:2:11: .*next row/,
    ],
    [
      'a misspelt title out of its place',
      stringify(cells.map((row) => row.toReversed())).replace('IsIndirect', 'IsIndirekt'),
      /no IsIndirect column.*"IsIndirekt"/,
    ],
    ['an empty file', '', /empty/],
    ['another kind of table', 'a,b\n1,2\n', /not a register map/],
    ['an old binary workbook', Buffer.from('d0cf11e0a1b11ae10000', 'hex'), /binary/],
  ])('names %s', (_, content, cause) => {
    expect(refusalOf(content).at(-1)).toMatch(cause);
  });

  it('counts lines through cells with line breaks, in a file of many pieces', () => {
    const rows = Array.from({ length: 1500 }, (_, i) => ({
      register: `R${i}`,
      address: i.toString(16),
      addressBits: 16,
      description: `${'x'.repeat(90)}\ny`,
    }));
    expect(refusalOf(table(...rows, { width: '?' }))).toEqual([expect.stringMatching(/^map:3002:15: /)]);
  });
});

describeWith([samples], "NI's own sample", () => {
  const sample = (name: string) => join(samplesFolder, 'maps/ni', name);

  it('has 62 fields, and the defaults that its author meant', () => {
    const { map, register, warnings } = openFile(sample('TAS6424_RegisterMap.csv'));
    expect([listing(map).length, register('CHAN_STATE_CONTROL').reset?.value, warnings.length]).toEqual([
      62,
      0x55n,
      1,
    ]);
  });

  it("is, by NI's rule, what NI's converter made of it", () => {
    const [csv, xml] = [
      openFile(sample('TAS6424_RegisterMap.csv'), { defaults: 'register' }),
      openFile(sample('TAS6424.solireg')),
    ];
    expect(diffMaps(csv.map, xml.map)).toEqual([]);
    expect([xml.register('CHAN_STATE_CONTROL').reset?.value, xml.warnings]).toEqual([1n, []]);
  });
});

describe('the base of a number', () => {
  it('is the one that the title of its column states', () => {
    const text = table({ address: 16, default: 10, width: 8 })
      .replace('Register Address,', 'Register Address (dec),')
      .replace('Default Data', 'Default Data (Hex)');
    expect(devicesIn(text)[0].groups[0].registers[0]).toMatchObject({ address: 16n, reset: { value: 16n } });
  });

  it('is not guessed for an address with what may be a thousands separator', () => {
    expect(refusalOf(table({ address: '1.000', addressBits: 16 }))).toEqual([
      expect.stringContaining('"1.000" is not a hexadecimal number'),
    ]);
  });
});
