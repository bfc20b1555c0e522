// radio.xlsx was written by XlsxWriter and radio-mangled.xlsx by openpyxl, both from radio.csv.

import { randomBytes } from 'node:crypto';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { devicesIn, fixture, refusalOf } from './ni-tables';

const workbook = fixture('radio.xlsx');
const expected = devicesIn(fixture('radio.csv'));
const parts = unzipSync(workbook);
const [NOTES, TABLE] = ['xl/worksheets/sheet1.xml', 'xl/worksheets/sheet2.xml'];

const edited = (name: string, edit: (xml: string) => string) => ({
  [name]: strToU8(edit(strFromU8(parts[name]!))),
});

/** Changes the size that the zip file's directory states for the sheet. */
function claiming(size: number, padding = 0) {
  // Random padding does not shrink, which makes a large size believable.
  const bytes = Buffer.from(
    zipSync({ ...parts, [TABLE]: Buffer.concat([parts[TABLE]!, randomBytes(padding)]) }),
  );
  bytes.writeUInt32LE(size, bytes.lastIndexOf(TABLE) - 22);
  return bytes;
}

describe('an NI table in a workbook', () => {
  it('is found behind a sheet of notes, with a title, merged cells, rich text and a formula', () => {
    expect(devicesIn(workbook)).toEqual(expected);
  });

  it('reads elements that have a namespace prefix', () => {
    expect(
      devicesIn(zipSync({ ...parts, ...edited(TABLE, (xml) => xml.replace(/<(\/?)(?=[a-z])/g, '<$1x:')) })),
    ).toEqual(expected);
  });

  it('names what the spreadsheet made of a cell, by its row and column', () => {
    expect(refusalOf(fixture('radio-mangled.xlsx'))).toEqual([
      expect.stringMatching(/^map:2:17: .*turned into a time/),
      expect.stringMatching(/^map:3:10: .*turned into a date/),
      expect.stringMatching(/^map:7:5: .*turned into a number/),
      expect.stringMatching(/^map:7:8: .*rounded/),
      expect.stringMatching(/^map:8:8: .*no stored result/),
    ]);
  });

  it('asks which sheet when two visible ones hold a table', () => {
    const twice = { ...parts, [NOTES]: parts[TABLE]! };
    expect(refusalOf(zipSync(twice))[0]).toContain('"Notes", "Registers"');
    expect(devicesIn(zipSync(twice), { sheet: 'registers' })).toEqual(expected);
    const hidden = edited('xl/workbook.xml', (xml) => xml.replace('name="Notes"', '$& state="hidden"'));
    expect(devicesIn(zipSync({ ...twice, ...hidden }))).toEqual(expected);
    expect(refusalOf(workbook, { sheet: 'RevC' })[0]).toContain('no sheet "RevC"');
  });

  it.each([
    ['is cut short', workbook.subarray(0, 3000), /damaged or cut short/],
    ['would unzip past the limit', claiming(2 ** 28 + 1, 300_000), /limit of 256 MiB/],
    ['unzips to more than it says', claiming(100), /damaged/],
    ['is some other zip file', zipSync({ 'map.csv': strToU8('a') }), /not an .xlsx workbook/],
  ])('is refused when it %s', (_, bytes, cause) => {
    expect(refusalOf(bytes)).toEqual([expect.stringMatching(cause)]);
  });
});
