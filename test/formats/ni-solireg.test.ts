import { describe, expect, it } from 'vitest';
import { openText, tags } from './xml-maps';

const register = (regName: string, address: string, rest = {}) =>
  tags({ register: tags({ regName, address, length: 8, default: '0x10', ...rest }) });

function field(
  fieldName: string,
  length: number,
  parts: [string, number, number, number][],
  definition = '',
) {
  const parents = parts.map(([regName, regStartBit, bitFieldOffset, cropLength]) =>
    tags({ parentRegister: tags({ regName, regStartBit, bitFieldOffset, cropLength }) }),
  );
  return tags({
    field: tags({ fieldName, length, access: 'RW', parentRegisterList: parents.join('') }) + definition,
  });
}

function solireg(registerList: string, fieldList = '', groupOffsetAddress = '0x00') {
  const ipBlock = tags({ deviceName: 'Dev', regGroupList: tags({ groupName: 'Main' }) });
  const registerGroup = tags({ groupName: 'Main', groupOffsetAddress, registerList, fieldList });
  return tags({
    root: tags({
      registerMap: tags({ ipBlockList: tags({ ipBlock }), registerGroupList: tags({ registerGroup }) }),
    }),
  });
}

describe('NI .solireg', () => {
  it('reads split fields, labels, and private and indirect registers', () => {
    const list =
      '<valueDefinition Type="String"><value>0</value><value>300</value><def>Off</def><def>Fast</def></valueDefinition>';
    const registers =
      register('L', '0x01') +
      register('H', '0x02') +
      register('T', '0x01', { private: true, indirect: true });
    const read = openText(
      solireg(
        registers,
        field(
          'RATE',
          12,
          [
            ['L', 0, 0, 8],
            ['H', 4, 8, 4],
          ],
          list,
        ),
      ),
    );
    expect(read.warnings).toEqual([]);
    expect(read.addresses).toEqual({ 'Dev.Main.L': 1, 'Dev.Main.H': 2, 'Dev.Main.Indirect.T': 1 });
    expect(read.field('H', 'RATE')).toMatchObject({
      lsb: 4,
      split: { offset: 8, width: 12 },
      labels: [{ label: 'Off' }, { value: 300n, label: 'Fast' }],
    });
    expect(read.register('T')).toMatchObject({
      reset: { value: 16n },
      fields: [{ private: true, width: 8 }],
    });
  });

  it('asks about the group address as the table does', () => {
    const text = solireg(register('R', '0x12'), '', '0x10');
    expect(openText(text).map.choices).toMatchObject([{ option: 'groupAddress', blocking: true }]);
    expect(openText(text, { groupAddress: 'ignore' }).register('R').address).toBe(0x12n);
  });

  it('warns of what it cannot read, and loads the rest', () => {
    const fields =
      field('A', 1, [['GONE', 0, 0, 1]]) + field('B', 1, [['R', 0, 0, 1]], '<valueDefinition Type="Curve"/>');
    const read = openText(solireg(register('R', '0x0') + register('BAD', 'zz'), fields));
    expect(read.warnings).toEqual(
      [/<address> "zz"/, /no register GONE/, /unknown type "Curve"/].map((cause) =>
        expect.stringMatching(cause),
      ),
    );
    expect(read.register('R').fields.map(({ name }) => name)).toEqual(['B']);
  });
});
