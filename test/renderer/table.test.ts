import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Rows } from '../../renderer/registers/rows';
import { formatValue } from '../../renderer/ui/format';
import { hex } from '../../src-shared/util/bits';
import { parseNumber } from '../../src-shared/util/numbers';
import { openEngine, openExample } from '../support/engine';

test('Rows agree with a plain listing of headings, registers and fields', () => {
  const register = fc.record({ fields: fc.nat(4), open: fc.boolean(), newGroup: fc.boolean() });
  const property = fc.property(fc.array(register, { minLength: 1 }), (registers) => {
    const groups = registers.flatMap(({ newGroup }, first) =>
      newGroup || !first ? { path: `g${first}`, first } : [],
    );
    const list = {
      runs: registers.flatMap((_, i) => [i * 3, i * 3 + 1]),
      fieldCounts: registers.map(({ fields }) => fields),
      groups,
    };
    const rows = new Rows(list, (id) => registers[id / 3]!.open);
    const plain = registers.flatMap(({ fields, open, newGroup }, i) => [
      ...(newGroup || !i ? [{ kind: 'heading', group: `g${i}` }] : []),
      ...Array.from({ length: 1 + (open ? fields : 0) }, (_, n) => ({ id: i * 3, field: n - 1 })),
    ]);
    expect(Array.from({ length: rows.count }, (_, row) => rows.at(row))).toMatchObject(plain);
    const items = plain.filter((row) => 'id' in row);
    items.forEach((item, i) => {
      expect(rows.rowOf(item)).toBe(plain.indexOf(item));
      expect(rows.moved(item, 1)).toEqual(items[i + 1] ?? item);
      expect(rows.moved(item, -1)).toEqual(items[i - 1] ?? item);
    });
    expect([rows.moved(undefined, 1), rows.moved(undefined, Infinity)]).toEqual([items[0], items.at(-1)]);
  });
  fc.assert(property, { seed: 1 });
});

test('A value shown in any base reads back as the same number', () => {
  expect(formatValue('0xdeadbeef01', 'hex', 64)).toBe('0x000000DE_ADBEEF01');
  expect(formatValue('0x5', 'bin', 6)).toBe('0b00_0101');
  const bases = fc.constantFrom('hex', 'dec', 'bin' as const);
  const property = fc.property(fc.bigInt(0n, 2n ** 1024n - 1n), bases, fc.nat(1024), (value, base, width) => {
    expect(parseNumber(formatValue(hex(value), base, width))).toBe(value);
  });
  fc.assert(property, { seed: 1 });
});

test('Search and completion lead to the name that was typed, and hide private fields', async () => {
  const { call } = await openExample();
  const found = async (search: string) => (await call('map.find', { search }))?.path;
  expect(await found('rate')).toBe('Sensor.Control.CTRL.RATE');
  expect(await found('temperature')).toBe('Sensor.Data.TEMPERATURE');
  expect(await found('0x22')).toBe('Sensor.Interrupts.TEMP_LIMIT');
  const listed = async (search: string, scope?: string) => (await call('map.list', { search, scope })).ids;
  expect(await listed('0x2')).toEqual([2, 27]);
  expect(await listed('ctrl.mode')).toEqual([2, 17]);
  expect(await listed('HEATER dries')).toEqual([4]);
  expect(await listed('', 'Fifo')).toEqual([17, 18, 19]);
  expect(await found('bandgap')).toBeUndefined();
  expect((await call('map.complete', { text: 'mode' })).map(({ path }) => path)).toEqual([
    'Sensor.Control.CTRL.MODE',
    'Sensor.Fifo.FIFO_CTRL.FIFO_MODE',
  ]);
  expect(await call('map.complete', { text: 'bandgap' })).toEqual([]);
  expect(await call('map.complete', { text: 'fifo', kinds: ['group'] })).toEqual([
    { path: 'Sensor.Fifo', kind: 'group' },
  ]);
});

test('A split field that shares its name with one of its registers is still written as the field', async () => {
  const map = `Device Name,Group Name,Group Address,Register Name,Register Address,Register Address Length,Register Data Length,Default Data,Private,Field Name,Description,Access,Register Offset,Field Offset,Length,Type,Values,IsIndirect
D,G,0x00,GAIN,0x00,8,8,0,FALSE,GAIN,,RW,0,0,8,Numeric,,FALSE
D,G,0x00,GAIN_H,0x01,8,8,0,FALSE,GAIN,,RW,0,8,4,Numeric,,FALSE`;
  const { call, write } = await openEngine({ 'split.csv': map }, 'split.csv');
  const [low, high] = await call('map.describe', { ids: [0, 1] });
  const { written } = await write({ [low!.fields[0]!.ownPath]: 0x12 });
  expect(written.map(({ path }) => path)).toEqual(['D.G.GAIN', 'D.G.GAIN_H']);
  expect(await call('map.locate', { path: high!.fields[0]!.ownPath })).toMatchObject({ id: 1, field: 0 });
});
