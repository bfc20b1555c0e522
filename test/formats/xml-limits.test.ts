import { describe, expect, it } from 'vitest';
import { readMap } from '../../src-shared/formats/read-map';
import { finish } from '../../src-shared/util/task';
import { HOSTILE } from './xml-hostile';
import {
  block,
  ipxact,
  ipxactRegister,
  memoryFiles,
  memoryMap,
  openText,
  parameters,
  svd,
  svdField,
  svdRegister,
  tags,
} from './xml-maps';

describe('the limits of XML maps', () => {
  it.each(HOSTILE)('refuse %s, at a line of the file', (_, text, message) => {
    expect(() => openText(text)).toThrow(message);
    expect(() => openText(text)).toThrow(/^map.xml:1:\d+: error/);
  });

  it('allow two million fields', () => {
    const fields = Array.from({ length: 32 }, (_, bit) => svdField(`F${bit}`, bit, 1)).join('');
    const files = memoryFiles({
      'map.xml': svd(svdRegister('R%s', 0, fields, tags({ dim: 62_500, dimIncrement: 4 }))),
    });
    const { registers } = finish(readMap('map.xml', files)).map.devices[0].groups[0];
    expect(registers.reduce((sum, register) => sum + register.fields.length, 0)).toBe(2_000_000);
  }, 60_000);

  it('let a large file be read in short steps, with no character or line end cut in two', () => {
    const description = '€😀\r\n'.repeat(600_000);
    const task = readMap(
      'map.xml',
      memoryFiles({ 'map.xml': svd(svdRegister('R', 0, '', tags({ description }))) }),
    );
    expect([task.next().value, task.next().value]).toMatchObject([
      { label: 'Decoding' },
      { label: 'Decoding' },
    ]);
    const [register] = finish(task).map.devices[0].groups[0].registers;
    expect(register.description === '€😀 '.repeat(600_000).trim()).toBe(true);
  }, 60_000);

  it('evaluate a parameter once, however many ways lead to it', () => {
    const values = Object.fromEntries(
      Array.from({ length: 60 }, (_, i) => [`P${i}`, i < 59 ? `id_P${i + 1}|id_P${i + 1}` : 4]),
    );
    const text = ipxact(
      'component',
      'C',
      memoryMap(block('B', 0, ipxactRegister('R', 'id_P0'))) + parameters(values),
    );
    expect(openText(text).addresses).toEqual({ 'C.B.R': 4 });
  });
});
