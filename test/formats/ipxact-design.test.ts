import { describe, expect, it } from 'vitest';
import { block, ipxact, ipxactRegister, memoryMap, openText, parameters, part, tags, vlnv } from './xml-maps';

const bus = (name: string, role: string) => part('busInterface', { name }, role);
const buses = (...list: string[]) => tags({ busInterfaces: list.join('') });
const initiator = (name: string, base: unknown = 0) =>
  bus(
    name,
    `<master><addressSpaceRef addressSpaceRef="S">${tags({ baseAddress: base })}</addressSpaceRef></master>`,
  );
const target = (name: string) => bus(name, '<slave><memoryMapRef memoryMapRef="M"/></slave>');
const space = (more = '') =>
  tags({ addressSpaces: part('addressSpace', { name: 'S', range: "'h10000", width: 32 }, more) });
const slot = (name: string, addresses: string, more = '') =>
  bus(name, tags({ mirroredSlave: tags({ baseAddresses: `${addresses}<range>256</range>` }) }) + more);
const channel = (...names: string[]) =>
  tags({
    channels: tags({ channel: names.map((localName) => part('busInterfaceRef', { localName })).join('') }),
  });
const settings = (values: object) =>
  tags({
    configurableElementValues: Object.entries(values)
      .map(
        ([id, value]) =>
          `<configurableElementValue referenceId="id_${id}">${value}</configurableElementValue>`,
      )
      .join(''),
  });
const instance = (instanceName: string, of: string, values = {}, more = '') =>
  part(
    'componentInstance',
    { instanceName },
    `${more}<componentRef ${vlnv(of)}>${settings(values)}</componentRef>`,
  );
const end = (path: string, [componentRef, busRef] = path.split('.')) =>
  busRef
    ? `<activeInterface componentRef="${componentRef}" busRef="${busRef}"/>`
    : `<hierInterface busRef="${path}"/>`;
const design = (name: string, instances: string[], links: string[], more = '') =>
  ipxact(
    'design',
    name,
    tags({
      componentInstances: instances.join(''),
      interconnections: links
        .map((link) =>
          tags({
            interconnection: link
              .split(' ')
              .map((path) => end(path))
              .join(''),
          }),
        )
        .join(''),
    }) + more,
  );
const hierarchical = (name: string, of: string, more = '') =>
  ipxact(
    'component',
    name,
    more +
      tags({
        model: tags({
          views: part('view', { name: 'v', designInstantiationRef: 'd' }),
          instantiations: part('designInstantiation', { name: 'd' }, `<designRef ${vlnv(of)}/>`),
        }),
      }),
  );
const mirror = bus('in', '<mirroredMaster/>');

const documents = {
  cpu: ipxact('component', 'cpu', buses(initiator('out')) + space()),
  timer: ipxact(
    'component',
    'timer',
    buses(target('in')) + memoryMap(block('B', 0, ipxactRegister('R', 'id_AT'))) + parameters({ AT: 4 }),
  ),
  bus: ipxact(
    'component',
    'bus',
    buses(
      mirror,
      slot('a', '<remapAddress>id_A</remapAddress><remapAddress state="boot">0</remapAddress>'),
      slot('b', tags({ remapAddress: "'h2000" })),
    ) +
      channel('in', 'a', 'b') +
      parameters({ A: "'h1000" }),
  ),
  clear: ipxact(
    'component',
    'clear',
    buses(bus('in', '<slave><transparentBridge masterRef="out"/></slave>'), initiator('out', "'h40")) +
      space(),
  ),
  opaque: ipxact(
    'component',
    'opaque',
    buses(target('in'), initiator('out')) +
      space(tags({ segments: part('segment', { name: 'G', addressOffset: "'h2000", range: 16 }) })) +
      memoryMap(
        part('subspaceMap', { name: 'W', baseAddress: "'h500" }, '', 'masterRef="out" segmentRef="G"'),
      ),
  ),
  sub: hierarchical('sub', 'inside', buses(bus('port', '<slave/>'))),
  inside: design(
    'inside',
    [instance('bridge', 'clear'), instance('t', 'timer')],
    ['bridge.in port', 'bridge.out t.in'],
  ),
};
const open = (top: string, options = {}, more = {}) =>
  openText(
    top,
    options,
    Object.fromEntries(
      Object.entries({ ...documents, ...more }).map(([name, text]) => [`lib/${name}.xml`, text]),
    ),
  );
const [cpu, fabric] = [instance('cpu', 'cpu'), instance('bus', 'bus')];

describe('an IP-XACT design', () => {
  const soc = design(
    'Soc',
    [
      cpu,
      instance('bus', 'bus', { A: 'id_BASE' }),
      instance('t0', 'timer', { AT: 8 }),
      instance('io', 'sub'),
    ],
    ['cpu.out bus.in', 't0.in bus.a', 'bus.b io.port'],
    parameters({ BASE: "'h3000" }),
  );

  it("gives addresses through channels, hierarchy and transparent bridges, with each instance's parameters", () => {
    const { addresses, warnings } = open(soc);
    expect(addresses).toEqual({ 'Soc.t0.B.R': 0x3008, 'Soc.io.t.B.R': 0x2044 });
    expect(warnings).toEqual([]);
  });

  it("takes the user's parameters for the design and for an instance, and a remap state", () => {
    expect(open(soc, { parameters: { BASE: '0x5000', 'io.t.AT': '0' } }).addresses).toEqual({
      'Soc.t0.B.R': 0x5008,
      'Soc.io.t.B.R': 0x2040,
    });
    expect(open(soc, { remapState: 'boot' }).addresses['Soc.t0.B.R']).toBe(8);
    expect(() => open(soc, { parameters: { 'io.u.AT': '0' } })).toThrow(/no parameter "io.u.AT"/);
  });

  it('opens from its top component or its configuration, or as a subsystem without a processor', () => {
    expect(open(hierarchical('Chip', 'Soc'), {}, { soc }).addresses['Chip.t0.B.R']).toBe(0x3008);
    expect(
      open(ipxact('designConfiguration', 'Cfg', `<designRef ${vlnv('Soc')}/>`), {}, { soc }).addresses[
        'Cfg.t0.B.R'
      ],
    ).toBe(0x3008);
    expect(open(documents.sub)).toMatchObject({ addresses: { 'sub.t.B.R': 0x44 }, warnings: [] });
  });

  it('shows through a subspace map just the segment that it names', () => {
    const { addresses, warnings } = open(
      design(
        'D',
        [cpu, instance('o', 'opaque'), fabric, instance('x', 'timer'), instance('y', 'timer')],
        ['cpu.out o.in', 'o.out bus.in', 'bus.a x.in', 'bus.b y.in'],
      ),
    );
    expect(addresses).toEqual({ 'D.y.B.R': 0x504, 'D_x.x.B.R': 4 });
    expect(warnings).toEqual([
      expect.stringMatching(/^lib\/timer.xml:1:\d+: warning: The register "R" lies outside/),
      expect.stringContaining('No bus reaches memoryMap "M" of x'),
    ]);
  });

  it('spreads a narrow target over a wider bus, unless the bus steers its bits', () => {
    const data = (left: number) =>
      tags({
        abstractionTypes: tags({
          abstractionType: `<abstractionRef ${vlnv('wires')}/>${tags({ portMaps: part('portMap', { logicalPort: tags({ name: 'D', range: tags({ left, right: 0 }) }) }) })}`,
        }),
      });
    const more = (bitSteering: string) => ({
      wires: ipxact(
        'abstractionDefinition',
        'wires',
        tags({
          ports: part('port', { logicalName: 'D', wire: tags({ qualifier: tags({ isData: true }) }) }),
        }),
      ),
      bus: ipxact(
        'component',
        'bus',
        buses(
          bus('in', `<mirroredMaster/>${data(31)}`),
          slot('a', tags({ remapAddress: 16 }), data(7) + tags({ bitSteering })),
        ) + channel('in', 'a'),
      ),
      timer: ipxact(
        'component',
        'timer',
        buses(target('in')) + memoryMap(block('B', 0, ipxactRegister('R', 3, '', 8))),
      ),
    });
    const top = design('D', [cpu, fabric, instance('t', 'timer')], ['cpu.out bus.in', 'bus.a t.in']);
    expect(['on', 'off'].map((steering) => open(top, {}, more(steering)).addresses['D.t.B.R'])).toEqual([
      19, 76,
    ]);
  });

  it('gives no bus address to what no bus reaches, and says what the library lacks', () => {
    const instances = [
      cpu,
      fabric,
      instance('t', 'timer'),
      instance('lone', 'timer'),
      instance('gone', 'timer', {}, tags({ isPresent: 0 })),
      instance('u', 'uart'),
    ];
    const { addresses, warnings } = open(
      design('D', instances, ['cpu.out bus.in', 'bus.a t.in', 'bus.b u.in']),
    );
    expect(addresses).toEqual({ 'D.t.B.R': 0x1004, 'D_lone.lone.B.R': 4 });
    expect(warnings).toEqual([
      expect.stringContaining('v:l:uart:1 is not in'),
      expect.stringContaining('No bus reaches memoryMap "M" of lone'),
    ]);
  });

  it('shows a map once for two initiators, and names a second address of it an alias', () => {
    const { addresses } = open(
      design(
        'D',
        [cpu, instance('dma', 'cpu'), fabric, instance('t', 'timer')],
        ['cpu.out bus.in', 'dma.out bus.in', 'bus.a t.in bus.b'],
      ),
    );
    expect(addresses).toEqual({ 'D.t.B.R': 0x1004, 'D.t_alias1.B.R': 0x2004 });
  });

  it('does not follow a bus round a loop, and refuses a design that holds itself', () => {
    const loop = open(
      design(
        'D',
        [cpu, fabric, instance('t', 'timer'), instance('back', 'clear')],
        ['cpu.out bus.in', 'bus.a t.in', 'bus.b back.in', 'back.out bus.in'],
      ),
    );
    expect(loop).toMatchObject({
      addresses: { 'D.t.B.R': 0x1004 },
      warnings: [expect.stringContaining('in a loop')],
    });
    expect(() =>
      open(documents.sub, {}, { inside: design('inside', [instance('again', 'sub')], []) }),
    ).toThrow(/holds itself, in a cycle/);
  });

  it('reads the spellings of 2009 and of 2022', () => {
    const old = {
      bus: ipxact(
        'component',
        'bus',
        buses(mirror, slot('a', '<remapAddress id="id_A">0</remapAddress>')) +
          tags({
            channels: tags({ channel: tags({ busInterfaceRef: 'in' }) + tags({ busInterfaceRef: 'a' }) }),
          }),
        2009,
      ),
      timer: documents.timer.replaceAll('slave>', 'target>').replace('2014', '2022'),
    };
    const instances =
      part(
        'componentInstance',
        { instanceName: 'bus' },
        `<componentRef ${vlnv('bus')}/>${settings({ A: '4K' })}`,
      ) + instance('t', 'timer');
    const links = tags({
      interconnections: tags({
        interconnection: `${end('bus.a')}<activeInterface componentInstanceRef="t" busRef="in"/>`,
      }),
    });
    const top = ipxact('design', 'D', `${tags({ componentInstances: instances })}${links}`, 2009);
    expect(open(top, {}, old).addresses).toEqual({ 'D.t.B.R': 0x1004 });
  });
});
