import { describe, expect, it } from 'vitest';
import { POLICIES, policy } from '../../src-shared/model/policy';
import { decode, parseValue } from '../../src-shared/model/values';
import { openText, part, svd, svdField, svdRegister, tags } from './xml-maps';

const open = (...parts: Parameters<typeof svd>) => openText(svd(...parts));
const derived = (tag: string, from: string, children: Record<string, unknown>) =>
  part(tag, children, '', `derivedFrom="${from}"`);
const values = (labels: Record<string, string>, more = '') =>
  `<enumeratedValues>${more}${Object.entries(labels)
    .map(([name, value]) => part('enumeratedValue', value ? { name, value } : { name, isDefault: true }))
    .join('')}</enumeratedValues>`;

describe('the SVD reader', () => {
  it.each([
    ['0X1f', 31],
    ['#101', 5],
    ['00000010', 10],
    ['+2k', 2048],
    ['0x1<!-- c -->0', 16],
  ])('reads %s as %i', (text, offset) => {
    expect(open(svdRegister('R', text)).addresses).toEqual({ 'D.P.R': 0x1000 + offset });
  });

  it('expands lists and arrays of registers, clusters, peripherals and fields', () => {
    const dim = (dim, dimIncrement, dimIndex = '') => tags({ dim, dimIncrement, dimIndex });
    const inner = svdRegister('R%s', 0, svdField('F%s', 1, 2, dim(2, 4, '3-4')), dim(2, 4, 'A-B'));
    const cluster = part('cluster', { name: 'C[%s]', addressOffset: 0x100, size: 16 }, dim(2, 0x10) + inner);
    const array = part(
      'peripheral',
      { name: 'Q%s', baseAddress: 0x2000, registers: svdRegister('S', 4) },
      dim(2, 0x100, 'x, y'),
    );
    const { addresses, register } = open(cluster, array);
    expect(addresses).toEqual({
      'D.P.C[0].RA': 0x1100,
      'D.P.C[0].RB': 0x1104,
      'D.P.C[1].RA': 0x1110,
      'D.P.C[1].RB': 0x1114,
      'D.Qx.S': 0x2004,
      'D.Qy.S': 0x2104,
    });
    expect(register('C[1].RB')).toMatchObject({
      width: 16,
      fields: [
        { name: 'F3', lsb: 1 },
        { name: 'F4', lsb: 5 },
      ],
    });
    expect(register('C[1].RB').fields).toBe(register('C[0].RA').fields);
  });

  it('derives forwards, across peripherals, and from one element of an array', () => {
    const array = svdRegister('T%s', 0x10, svdField('F', 0, 1), tags({ dim: 2, dimIncrement: 4, size: 8 }));
    const first = derived('register', 'T1', { name: 'A', addressOffset: 0 });
    const copy = derived('peripheral', 'P', { name: 'Q', baseAddress: 0x2000, resetValue: 1 });
    const far = part('peripheral', {
      name: 'Z',
      baseAddress: 0x3000,
      registers: derived('register', 'Q.A', { name: 'B', addressOffset: 8 }),
    });
    const { addresses, register, warnings } = open(first + array, far + copy);
    expect(addresses).toMatchObject({ 'D.P.A': 0x1000, 'D.Q.T1': 0x2014, 'D.Z.B': 0x3008 });
    expect([register('P.A').reset, register('Q.A').reset]).toEqual([undefined, { value: 1n, mask: 0xffn }]);
    expect(register('Z.B').fields).toBe(register('P.T0').fields);
    expect(warnings).toEqual([]);
  });

  it('lets a derived register replace fields and add its own', () => {
    const base = svdRegister(
      'A',
      0,
      svdField('X', 0, 2) + svdField('Y', 2, 2, tags({ access: 'read-only' })),
    );
    const fields = svdField('NEW', 1, 1) + derived('field', 'P.A.Y', { name: 'Z', bitRange: '[7:4]' });
    const { register } = open(base + derived('register', 'A', { name: 'B', addressOffset: 4, fields }));
    expect(register('B').fields).toMatchObject([
      { name: 'Y' },
      { name: 'NEW' },
      { name: 'Z', lsb: 4, width: 4, policy: POLICIES.RO },
    ]);
  });

  it('hands side effects down to fields, and takes an unknown one as unpredictable', () => {
    const fields =
      svdField('A', 0, 1) +
      svdField('B', 1, 1, tags({ readAction: 'modifyExternal', modifiedWriteValues: 'flip' }));
    const { register, warnings } = open(
      svdRegister('R', 0, fields, tags({ modifiedWriteValues: 'oneToClear' })) +
        svdRegister('FIFO', 4, '', tags({ access: 'read-only', readAction: 'clear' })),
    );
    expect(register('R').fields.map((field) => field.policy)).toEqual([
      POLICIES.W1C,
      policy('read-write', 'modify', 'modify'),
    ]);
    expect(register('FIFO').policy).toBe(POLICIES.RC);
    expect(warnings).toEqual([expect.stringContaining('"flip" is no known <modifiedWriteValues>')]);
  });

  it("reads labels with don't-care bits, a default, a direction, or a list named elsewhere", () => {
    const a = svdField('A', 0, 2, values({ off: '0', high: '#1x', other: '' }, '<name>E</name>'));
    const b = svdField(
      'B',
      0,
      2,
      `<enumeratedValues derivedFrom="A.E"/>${values({ go: '1' }, '<usage>write</usage>')}`,
    );
    const { field } = open(svdRegister('R', 0, a) + svdRegister('S', 4, b));
    expect([0n, 1n, 2n, 3n].map((raw) => decode(field('S', 'B'), raw))).toEqual([
      'off',
      'other',
      'high',
      'high',
    ]);
    expect(['high', 'go'].map((label) => parseValue(field('S', 'B'), label, 'raw'))).toEqual([2n, 1n]);
  });

  it('reads write constraints, prefixes, alternates and buffers', () => {
    const range = svdField(
      'F',
      0,
      4,
      tags({ writeConstraint: tags({ range: tags({ minimum: 1, maximum: 9 }) }) }),
    );
    const registers = svdRegister('R', 0, range) + svdRegister('R', 0, '', tags({ alternateGroup: 'LOW' }));
    const buffer = part('addressBlock', { offset: 0x100, size: 64, usage: 'buffer' });
    const { register, memories, warnings } = open(
      '',
      part('peripheral', { name: 'U', prependToName: 'U_', baseAddress: 0x2000, registers }, buffer),
    );
    expect(register('U_R').fields[0].constraint).toEqual({ kind: 'range', min: 1n, max: 9n });
    expect(register('U_R_LOW').alternate).toBe(true);
    expect(memories['D.U.buffer']).toMatchObject({ address: 0x2100n, width: 32, words: 16 });
    expect(warnings).toEqual([]);
  });

  it('takes `modify` for the ordinary write that SVD means by it, even in a register that clears', () => {
    const fields = svdField('FLAG', 0, 1) + svdField('ON', 1, 1, tags({ modifiedWriteValues: 'modify' }));
    const { register } = open(svdRegister('R', 0, fields, tags({ modifiedWriteValues: 'oneToClear' })));
    expect(register('R').fields.map((field) => field.policy)).toEqual([POLICIES.W1C, POLICIES.RW]);
  });

  it('believes the side effect of a field that is also called read-only', () => {
    const flag = svdField('FLAG', 0, 1, tags({ access: 'read-only', modifiedWriteValues: 'oneToClear' }));
    const status = svdField('BUSY', 0, 1, tags({ access: 'read-only' }));
    const { field, warnings } = open(
      svdRegister('R', 0, flag) + svdRegister('S', 4, status, tags({ modifiedWriteValues: 'oneToClear' })),
    );
    expect([field('R', 'FLAG').policy, field('S', 'BUSY').policy]).toEqual([POLICIES.W1C, POLICIES.RO]);
    expect(warnings).toEqual([expect.stringContaining('is read-only, but')]);
  });

  it('keeps an inherited side effect that a derived register covers only in part', () => {
    const base = svdRegister('A', 0, svdField('FLAGS', 0, 8, tags({ modifiedWriteValues: 'oneToClear' })));
    const copy = derived('register', 'A', { name: 'B', addressOffset: 4, fields: svdField('ON', 7, 1) });
    const { field, warnings } = open(base + copy);
    expect(field('B', 'FLAGS').policy).toBe(POLICIES.W1C);
    expect(warnings).toEqual([expect.stringContaining('overlaps')]);
  });

  it('derives from the array that has the named element, among arrays of one template', () => {
    const array = (dimIndex, offset, size) =>
      svdRegister('CH%s', offset, '', tags({ dim: 2, dimIncrement: 4, dimIndex, size }));
    const copy = derived('register', 'CH3', { name: 'X', addressOffset: 0x20 });
    expect(open(array('0-1', 0, 8) + array('2-3', 8, 16) + copy).register('X').width).toBe(16);
  });

  it("hands a register's range down to its fields", () => {
    const writeConstraint = tags({ range: tags({ minimum: 2, maximum: 1000 }) });
    const { field } = open(svdRegister('R', 0, svdField('F', 0, 16), tags({ writeConstraint })));
    expect(field('R', 'F').constraint).toEqual({ kind: 'range', min: 2n, max: 1000n });
  });

  it('leaves the plain name to the primary register, even when its alternate comes first', () => {
    const alternate = svdRegister('R', 0, '', tags({ alternateGroup: 'LOW' }));
    const { addresses, warnings } = open(alternate + svdRegister('R', 0));
    expect([addresses, warnings]).toEqual([{ 'D.P.R_LOW': 0x1000, 'D.P.R': 0x1000 }, []]);
  });

  it("warns of a register's own reset value that is too wide for it, but not of an inherited one", () => {
    const narrow = (name, offset, more = {}) => svdRegister(name, offset, '', tags({ size: 8, ...more }));
    const registers = narrow('OWN', 0, { resetValue: '0x180' }) + narrow('HEIR', 1);
    expect(open(registers, '', tags({ resetValue: '0x12345678' })).warnings).toEqual([
      expect.stringContaining('0x180 does not fit in 8 bits'),
    ]);
  });

  it('does not scale offsets that plainly count bytes already', () => {
    const spaced = (step: number) => [0, 1, 2, 3].map((i) => svdRegister(`R${i}`, i * step)).join('');
    const bytes = open(spaced(4), '', tags({ addressUnitBits: 32 }));
    expect(bytes.addresses['D.P.R3']).toBe(0x100c);
    expect(bytes.warnings).toEqual([expect.stringContaining('so 8 is used')]);
    expect(open(spaced(1), '', tags({ addressUnitBits: 32 })).addresses['D.P.R3']).toBe(0x400c);
    expect(open(spaced(2), '', tags({ addressUnitBits: 16 })).addresses['D.P.R3']).toBe(0x200c);
    const riscV = tags({ addressUnitBits: 32, cpu: tags({ name: 'RV32IMC' }) });
    expect(open(svdRegister('R', 4), '', riscV).addresses).toEqual({ 'D.P.R': 0x1004 });
  });

  it('scales addresses by addressUnitBits, unless the processor addresses bytes', () => {
    expect(open(svdRegister('R', 2), '', tags({ addressUnitBits: 16 })).addresses).toEqual({
      'D.P.R': 0x2004,
    });
    const arm = open(svdRegister('R', 4), '', tags({ addressUnitBits: 32, cpu: tags({ name: 'CM4' }) }));
    expect([arm.addresses, arm.warnings]).toEqual([
      { 'D.P.R': 0x1004 },
      [expect.stringContaining('so 8 is used')],
    ]);
  });

  it.each([
    [svdRegister('BAD', 'zz'), '<addressOffset> is "zz", not a number'],
    [svdRegister('BAD', 0, '', tags({ size: 4096 })), 'outside 1 to 1024'],
    [derived('register', 'NONE', { name: 'BAD', addressOffset: 0 }), 'derivedFrom names "NONE"'],
    [
      svdRegister('BAD%s', 0, '', tags({ dim: 3, dimIncrement: 4, dimIndex: 'A,B' })),
      'names 2 elements but <dim> is 3',
    ],
    [
      svdRegister('BAD', 0, part('field', { name: 'F', bitRange: '[0:7]', readAction: 'clear' })),
      'register "BAD" is left out',
    ],
  ])('leaves out faulty register %# with a warning, and reads the rest', (faulty, message) => {
    const { addresses, warnings } = open(`\n${faulty}\n${svdRegister('GOOD', 0x40)}`);
    expect(addresses).toEqual({ 'D.P.GOOD': 0x1040 });
    expect(warnings).toEqual([expect.stringContaining(message)]);
    expect(warnings[0]).toMatch(/^map.xml:2:\d+: warning/);
  });

  it('keeps a register whose reset value or harmless field is unreadable, without inventing either', () => {
    const fields = part('field', { name: 'BAD' }) + svdField('GOOD', 0, 1);
    const { register, warnings } = open(
      svdRegister('R', 0, fields, tags({ resetValue: 'n/a' })),
      '',
      tags({ resetValue: 0 }),
    );
    expect(register('R')).toMatchObject({ reset: undefined, fields: [{ name: 'GOOD' }] });
    expect(warnings).toHaveLength(2);
  });
});
