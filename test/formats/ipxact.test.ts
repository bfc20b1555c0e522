import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { POLICIES, policy } from '../../src-shared/model/policy';
import {
  block,
  ipxact,
  ipxactRegister as reg,
  memoryMap,
  openText,
  parameters,
  part,
  tags,
  vlnv,
} from './xml-maps';

const component = (map: string, more = '', year?) => ipxact('component', 'C', memoryMap(map) + more, year);
const field = (name: string, bitOffset: unknown, bitWidth: unknown, more = '') =>
  part('field', { name, bitOffset, bitWidth }, more);
const resets = (...list: string[]) => tags({ resets: list.join('') });
const banked = (name: string, range: number, width: number, inside: string) =>
  part('addressBlock', { name, range, width }, inside);
const bank = (alignment: string, inside: string) =>
  part('bank', { name: 'K', baseAddress: 0x100 }, inside, `bankAlignment="${alignment}"`);

describe('the IP-XACT reader', () => {
  it('lays out arrays as C does, in units of addressUnitBits', () => {
    const file = part(
      'registerFile',
      { name: 'F', dim: 2, addressOffset: 0x20, range: 8 },
      reg('S', 1, '<dim>0</dim>', 16),
    );
    const { addresses } = openText(
      component(
        block('B', 0x100, reg('R', 0, '<dim>2</dim><dim>2</dim>', 24) + file) + tags({ addressUnitBits: 16 }),
      ),
    );
    expect(addresses).toEqual({
      'C.B.R[0][0]': 0x200,
      'C.B.R[0][1]': 0x204,
      'C.B.R[1][0]': 0x208,
      'C.B.R[1][1]': 0x20c,
      'C.B.F[0].S': 0x242,
      'C.B.F[1].S': 0x252,
    });
  });

  it('puts the blocks of a serial bank one after another, and hands its access down', () => {
    const inside =
      banked('X', 0x10, 32, tags({ usage: 'reserved' })) +
      banked('RAM', 0x20, 16, tags({ usage: 'memory' })) +
      banked('Y', 8, 32, reg('R', 4));
    const { register, memories } = openText(
      component(bank('serial', inside + tags({ access: 'read-only' }))),
    );
    expect(register('K.Y.R')).toMatchObject({ address: 0x134n, policy: POLICIES.RO });
    expect(memories).toMatchObject({
      'C.K.RAM.RAM': { address: 0x110n, width: 16, words: 16, access: 'read-only' },
    });
  });

  it('puts the blocks of a parallel bank side by side in each row', () => {
    const lanes =
      banked('LO', 4, 8, reg('A', 0, '<dim>2</dim>', 8)) +
      banked('MID', 4, 8, reg('WIDE', 0, '', 16)) +
      banked('HI', 8, 16, reg('B', 2, '', 16));
    const { addresses, warnings } = openText(component(bank('parallel', lanes)));
    expect(addresses).toEqual({ 'C.K.LO.A[0]': 0x100, 'C.K.LO.A[1]': 0x104, 'C.K.HI.B': 0x106 });
    expect(warnings).toEqual([expect.stringContaining('"WIDE" is wider than its lane')]);
    const rams = ['L', 'H'].map((name) => banked(name, 64, 8, tags({ usage: 'memory' }))).join('');
    expect(openText(component(bank('parallel', rams))).memories).toMatchObject({
      'C.K.K': { address: 0x100n, width: 16, words: 64 },
    });
  });

  it('knows only the reset bits that are stated, by kind of reset', () => {
    const soft = part('reset', { value: '~0', mask: "'b0101" }, '', 'resetTypeRef="SOFT"');
    const fields =
      field('A', 0, 4, resets(part('reset', { value: 9 }), soft)) +
      field('B', 4, 4) +
      field('C', 8, 2, resets(part('reset', { value: "'h100" })));
    const { register, warnings } = openText(component(block('B', 0, reg('R', 0, fields))));
    expect(register('R')).toMatchObject({
      reset: { value: 9n, mask: 0xfn },
      resets: { SOFT: { value: 5n, mask: 5n } },
    });
    expect(warnings).toEqual([expect.stringContaining('0x100 does not fit in 2 bits')]);
  });

  it('reads side effects, constraints and labels', () => {
    const details = tags({
      access: 'rw',
      modifiedWriteValue: 'zeroToSet',
      readAction: 'clear',
      writeValueConstraint: tags({ minimum: 1, maximum: '2**2' }),
    });
    const labels = tags({
      enumeratedValues: part('enumeratedValue', { name: 'GO', value: "2'b10" }, '', 'usage="write"'),
    });
    const fields =
      field('A', 0, 4, `${details}${labels}<testable testConstraint="restore">true</testable>`) +
      field('B', 4, 1, tags({ testable: false, volatile: false }));
    expect(
      openText(
        component(block('B', 0, reg('R', 0, tags({ volatile: true, access: 'read-only' }) + fields))),
      ).register('R').fields,
    ).toMatchObject([
      {
        policy: POLICIES.W0SRC,
        volatile: true,
        test: 'restore',
        constraint: { kind: 'range', min: 1n, max: 4n },
        labels: [{ label: 'GO', value: 2n, usage: 'write' }],
      },
      { policy: POLICIES.RO, volatile: undefined, test: 'never' },
    ]);
  });

  it('evaluates parameters, which the user may set by name or id', () => {
    const text = component(
      block(
        'B',
        'id_BASE',
        reg('R', 0, tags({ dim: 'id_N' })) + reg('X', 0x80, tags({ isPresent: 'id_N&gt;1' })),
      ),
      parameters({ N: 1, BASE: "id_N*'h100" }),
    );
    expect(openText(text).addresses).toEqual({ 'C.B.R[0]': 0x100 });
    expect(openText(text, { parameters: { N: '2' } }).addresses).toEqual({
      'C.B.R[0]': 0x200,
      'C.B.R[1]': 0x204,
      'C.B.X': 0x280,
    });
    expect(() => openText(text, { parameters: { M: '2' } })).toThrow(/has no parameter "M".*It has: N, BASE/);
    expect(() => openText(text, { parameters: { id_N: '2+' } })).toThrow(/Parameter "id_N": "2\+"/);
  });

  it('reads the numbers, register resets and dependencies of 2009 and before', () => {
    const width = `<field><name>F</name><bitOffset>010</bitOffset><bitWidth dependency="spirit:decode(id('P.W')) div 2">4</bitWidth>${part('values', { value: '#a', name: 'TEN' })}</field>`;
    const parameter = tags({ parameters: part('parameter', { name: 'W' }, '<value id="P.W">8</value>') });
    const text = component(
      block('B', '4K', reg('R', '010', part('reset', { value: '0x1234', mask: '#ff00' }) + width)),
      parameter,
      2009,
    );
    const { register, warnings } = openText(text);
    expect(register('R')).toMatchObject({
      address: 0x1008n,
      reset: { value: 0x1200n, mask: 0xff00n },
      fields: [{ lsb: 10, width: 4, labels: [{ value: 10n }] }],
    });
    expect(warnings).toEqual([expect.stringContaining('read as octal')]);
    expect(openText(text, { parameters: { W: '12' } }).field('R', 'F').width).toBe(6);
  });

  it('offers remap states and alternate registers, and applies the chosen ones', () => {
    const alternate = part(
      'alternateRegister',
      { name: 'DIV', alternateGroups: tags({ alternateGroup: 'DLAB' }) },
      field('D', 0, 8),
    );
    const remap = part('memoryRemap', { name: 'boot' }, block('ROM', 0x180, reg('V', 0)), 'state="booting"');
    const text = component(
      block('U', 0, reg('DATA', 0, tags({ alternateRegisters: alternate }))) +
        block('RAM', 0x100, reg('W', 0)) +
        remap,
    );
    const plain = openText(text);
    expect(plain.addresses).toEqual({ 'C.U.DATA': 0, 'C.RAM.W': 0x100 });
    expect(plain.map.choices).toMatchObject([
      { option: 'remapState', answers: [{ value: 'booting' }] },
      { option: 'alternate', answers: [{ value: 'DLAB', result: 'Uses DIV' }] },
    ]);
    expect(openText(text, { remapState: 'booting', alternate: 'DLAB' }).addresses).toEqual({
      'C.U.DIV': 0,
      'C.ROM.V': 0x180,
    });
    expect(() => openText(text, { alternate: 'dlb' })).toThrow(/no alternate "dlb". Choose from: DLAB/);
  });

  it('lets a remap displace exactly the blocks that it overlaps', () => {
    const starts = fc.uniqueArray(fc.nat(40), { minLength: 1, maxLength: 6 });
    const blocks = (prefix: string, list: number[]) =>
      list.map((at) => block(`${prefix}${at}`, at * 128, reg('R', 0))).join('');
    const property = fc.property(starts, starts, (own, added) => {
      const remap = part('memoryRemap', { name: 'x' }, blocks('N', added), 'state="s"');
      const { addresses } = openText(component(blocks('B', own) + remap), { remapState: 's' });
      const kept = own.filter((at) => added.every((other) => Math.abs(other - at) >= 2));
      expect(Object.keys(addresses)).toEqual([
        ...kept.map((at) => `C.B${at}.R`),
        ...added.map((at) => `C.N${at}.R`),
      ]);
    });
    fc.assert(property, { seed: 1685, numRuns: 50 });
  });

  it('makes each memory map a device, an indirect one a group, and shows a local one on request', () => {
    const maps = ['M', 'OTHER', 'FAR']
      .map((name) => part('memoryMap', { name }, block(`${name}B`, 0, reg('R', 0))))
      .join('');
    const local = part('addressSpace', {
      name: 'S',
      localMemoryMap: tags({ name: 'CORE' }) + block('L', 0x40, reg('PC', 0)),
    });
    const text = ipxact(
      'component',
      'C',
      tags({
        memoryMaps: maps,
        addressSpaces: local,
        indirectInterfaces: part('indirectInterface', { memoryMapRef: 'FAR' }),
      }),
    );
    const { map, addresses, warnings } = openText(text);
    expect(Object.keys(addresses)).toEqual(['C.MB.R', 'C.FARB.R', 'C_OTHER.OTHERB.R']);
    expect([map.devices[0].groups[1].indirect, warnings]).toEqual([true, []]);
    expect(openText(text, { alternate: 'CORE' }).addresses).toMatchObject({ 'C.MB.R': 0, 'C_S.L.PC': 0x40 });
  });

  it('reads the strides, field arrays, aliases and modes of 2022', () => {
    const moded = (mode, more) => part('fieldAccessPolicy', { modeRef: mode, ...more });
    const policies = tags({
      fieldAccessPolicies:
        moded('run', { access: 'read-only', readAction: 'clear' }) + moded('test', { access: 'read-write' }),
    });
    const array = field(
      'A',
      0,
      2,
      tags({ array: tags({ dim: 2, bitStride: 4 }) }) + resets(part('reset', { value: 1 })),
    );
    const alias = part('field', {
      name: 'SAME',
      bitOffset: 4,
      aliasOf: '<registerRef registerRef="R"/><fieldRef fieldRef="A"/>',
    });
    const text = component(
      block(
        'B',
        0,
        reg('R', 0, tags({ array: tags({ dim: 2, stride: 16 }) }) + array + field('M', 8, 1, policies)) +
          reg('S', 0x40, alias),
      ),
      '',
      2022,
    );
    const { register, field: fieldOf } = openText(text);
    expect(register('R[1]')).toMatchObject({
      address: 16n,
      reset: { value: 0x11n, mask: 0x33n },
      fields: [{ name: 'A[0]' }, { name: 'A[1]', lsb: 4 }, {}],
    });
    expect(register('S').reset).toEqual({ value: 0x10n, mask: 0x30n });
    expect(fieldOf('R[0]', 'M').policy).toBe(policy('read-write', 'modify'));
    expect(openText(text, { alternate: 'run' }).field('R[0]', 'M').policy).toBe(POLICIES.RC);
  });

  it('allows, with no mode chosen, no access that every mode forbids, and no test', () => {
    const policies = tags({
      fieldAccessPolicies:
        part('fieldAccessPolicy', { modeRef: 'run', access: 'no-access' }) +
        part('fieldAccessPolicy', { modeRef: 'test', access: 'read-only', testable: false }),
    });
    const text = component(block('B', 0, reg('R', 0, field('F', 0, 1, policies))), '', 2022);
    expect(openText(text).field('R', 'F')).toMatchObject({ policy: POLICIES.RO, test: 'never' });
  });

  it("takes Vivado's range of 0 to 0 and its `modify` for the blanks that they are", () => {
    const blanks = tags({
      modifiedWriteValue: 'modify',
      writeValueConstraint: tags({ minimum: 0, maximum: 0 }),
    });
    const text = component(block('B', 0, reg('R', 0, field('F', 0, 4, blanks))), '', 2009);
    const vivado = text.replace('<component', '<component xmlns:xilinx="http://www.xilinx.com"');
    expect(openText(vivado).field('R', 'F')).toMatchObject({ policy: POLICIES.RW, constraint: undefined });
    expect(openText(text).field('R', 'F')).toMatchObject({
      policy: policy('read-write', 'none', 'modify'),
      constraint: { kind: 'range', min: 0n, max: 0n },
    });
  });

  it('divides a real parameter as a real, even when its value is written as a whole number', () => {
    const half = part('parameter', { name: 'N', value: 3 }, '', 'parameterId="n" type="real"');
    const text = component(block('B', 0, reg('R', '$ceil(n/2)*4')), tags({ parameters: half }));
    expect(openText(text).addresses).toEqual({ 'C.B.R': 8 });
  });

  it("warns of a register's reset value that is too wide for it", () => {
    const text = component(block('B', 0, reg('R', 0, part('reset', { value: '0x180' }), 8)), '', 2009);
    expect(openText(text).warnings).toEqual([expect.stringContaining('0x180 does not fit in 8 bits')]);
  });

  it('takes type definitions from the library, with their parameters', () => {
    const definitions = tags({
      fieldAccessPolicyDefinitions: part('fieldAccessPolicyDefinition', {
        name: 'W1C',
        modifiedWriteValue: 'oneToClear',
      }),
      registerDefinitions: part('registerDefinition', { name: 'WORD', size: 'id_W' }, field('F', 0, 'id_W')),
    });
    const types = ipxact('typeDefinitions', 'T', definitions + parameters({ W: 8 }), 2022);
    const setting =
      '<configurableElementValues><configurableElementValue referenceId="id_W">2*8</configurableElementValue></configurableElementValues>';
    const imports = tags({
      typeDefinitions: part(
        'externalTypeDefinitions',
        { name: 't' },
        `<typeDefinitionsRef ${vlnv('T')}>${setting}</typeDefinitionsRef>`,
      ),
    });
    const use = (kind, name) => `<${kind}DefinitionRef typeDefinitions="t">${name}</${kind}DefinitionRef>`;
    const flag = field(
      'G',
      0,
      1,
      tags({ fieldAccessPolicies: tags({ fieldAccessPolicy: use('fieldAccessPolicy', 'W1C') }) }),
    );
    const text = component(
      block(
        'B',
        0,
        part('register', { name: 'R', addressOffset: 0 }, use('register', 'WORD')) + reg('S', 4, flag),
      ),
      imports,
      2022,
    );
    const { register } = openText(text, {}, { 'types.xml': types });
    expect([register('R').width, register('R').fields[0].width, register('S').fields[0].policy]).toEqual([
      16,
      16,
      POLICIES.W1C,
    ]);
    expect(() => openText(text)).toThrow(/describes no register/);
  });

  it('leaves out a register with a mistake, and a whole bank whose places depend on one', () => {
    const broken = bank('serial', banked('X', 0, 32, '') + banked('Y', 4, 32, reg('LOST', 0)));
    const { addresses, warnings } = openText(
      component(block('B', 0, reg('BAD', 'nope') + reg('GOOD', 4)) + broken),
    );
    expect(addresses).toEqual({ 'C.B.GOOD': 4 });
    expect(warnings).toEqual([
      expect.stringMatching(/no parameter "nope", so register "BAD" is left out/),
      expect.stringContaining('bank "K" is left out'),
    ]);
  });
});
