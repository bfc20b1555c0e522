import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SaxesParser } from 'saxes';
import { describe, expect, it } from 'vitest';
import { CHECK_NAMES } from '../../../src-shared/api/check-names';
import { chip, field, group, register } from '../../simulator/benches';
import { openEngine } from '../../support/engine';
import { describeWith, samples, samplesFolder } from '../../support/needs';
import { chipOf, openChip } from './rig';

const ram = { name: 'RAM', address: 0x100n, width: 8, words: 300, access: 'read-write' } as const;
const device = chip([
  group('Main', [register('LEVEL', 0), register('MODE', 4, [field('F', 0, 4)], 3n)], { memories: [ram] }),
]);
const wiring = { i2c: { address: 0x48 }, addressBytes: 2, autoIncrement: true };
const faulty = (fault: object, more = {}) => openChip(device, { wiring, sim: { faults: [fault] }, ...more });

describe('a finding', () => {
  it.each([
    [
      'bit-bash',
      { fault: 'stuck', at: 'LEVEL', bit: 3, level: 0 },
      'LEVEL: bit 3 stuck at 0 (wrote 0x08, read 0x00)',
    ],
    [
      'bit-bash',
      { fault: 'bridged', at: 'LEVEL', bits: [1, 5] },
      'LEVEL: bits 1 and 5 are bridged (wrote 0x02, read 0x22)',
    ],
    [
      'bit-bash',
      { fault: 'policy', at: 'MODE.F', access: 'W1C' },
      'MODE: F behaves as W1C, not RW (wrote 0x02, read 0x01)',
    ],
    [
      'reset',
      { fault: 'reset', at: 'MODE', value: 7 },
      'MODE: wrong reset value in bit 2 (F): read 0x07, expected 0x03',
    ],
    ['mem-walk', { fault: 'dead', at: 'RAM', word: 299 }, 'RAM[299]: dead word (wrote 0xd4, read 0x00)'],
    [
      'mem-access',
      { fault: 'stuck', at: 'RAM', word: 2, bit: 7, level: 1 },
      'RAM[2]: bit 7 stuck at 1 (wrote 0x02, peeked 0x82)',
    ],
    [
      'mem-walk',
      { fault: 'address-line', at: 'RAM', bit: 8 },
      'RAM[256]: a write also changes word 0 (wrote 0xff): address bit 8 has no effect',
    ],
  ] as const)('of %s for %j reads plainly', async (check, fault, message) => {
    expect(await (await faulty(fault)).messages([check])).toEqual([`Chip.Main.${message}`]);
  });

  it('names the trace records that show it', async () => {
    const rig = await faulty({ fault: 'stuck', at: 'LEVEL', bit: 3, level: 0 });
    const [finding] = (await rig.run(['bit-bash'])).findings;
    expect(finding!.trace.map((id) => rig.records.find((record) => record.id === id))).toMatchObject([
      { op: 'write', value: '0x8' },
      { op: 'read', value: '0x0' },
    ]);
  });

  it('names the address line in a map too large to try every pair', async () => {
    const many = chipOf(...Array.from({ length: 70 }, (_, index) => register(`R${index}`, index)));
    const rig = await openChip(many, { sim: { faults: [{ fault: 'alias', at: 'R69', to: 'R5' }] } });
    expect(await rig.messages(['alias'])).toContain(
      'Chip.Main.R5: a write also changes Chip.Main.R69 (wrote 0xff, and it went from 0x00 to 0xff). Their addresses differ only in bit 6',
    );
  });

  it('of a slow write goes away once the device has a settling time', async () => {
    const [fault, checks] = [{ fault: 'slow', at: 'MODE', delay: '5ms' }, { patience: '10ms' }];
    const hasty = await faulty({ ...fault, delay: '200ms' }, { checks: { patience: '210ms' } });
    expect(await hasty.messages(['bit-bash'], { only: ['MODE'] })).toEqual([
      expect.stringMatching(/a write arrives late .* settle.write$/),
    ]);
    const patient = await faulty(fault, { checks, wiring: { ...wiring, settle: { write: '6ms' } } });
    expect(await patient.messages(['bit-bash'], { only: ['MODE'] })).toEqual([]);
  });

  it('shows a register that the map lacks, and a hole that reaches a register', async () => {
    const rig = await openChip(chipOf(register('A', 0), register('B', 4)), {
      sim: { initial: { 'Chip@0x1': 5 }, faults: [{ fault: 'alias', at: 'Chip@0x2', to: 'B' }] },
    });
    const { findings, notRestored } = await rig.run(['holes'], { skip: ['Chip@0x03'] });
    expect(findings.map(({ path, kind }) => `${path} ${kind}`)).toEqual([
      'Chip@0x1 hole',
      'Chip@0x2 alias',
      'Chip@0x2 hole',
    ]);
    expect([notRestored, (await rig.read('Chip@0x1')).raw, rig.traced('write', '@0x3')]).toEqual([
      [],
      '0x5',
      [],
    ]);
  });

  it('shows an interface that does not reach the register', async () => {
    const interfaces = { spi: { bridge: 'sim', spi: { preset: 'st-bosch' } } };
    const rig = await openChip(chipOf(register('A', 0)), { wiring: { ...wiring, interfaces } });
    rig.bridge().spi!.transfer = async (_, bytes) => new Uint8Array(bytes.length);
    expect((await rig.messages(['shared']))[0]).toContain(
      'wrote 0xff through main, read 0xff through main, read 0x00 through spi',
    );
  });
});

describe('a back door', () => {
  it('may be a second interface', async () => {
    const rig = await openChip(chipOf(register('ID', 0, [field('F', 0, 8, 'RO')])), {
      wiring: { ...wiring, interfaces: { probe: { bridge: 'sim', backdoor: true } } },
    });
    rig.closeBackdoor();
    expect((await rig.run(['access'])).checks).toMatchObject([{ status: 'passed', tested: 1 }]);
    expect(rig.records.find(({ op }) => op === 'poke')).toMatchObject({ via: 'probe', value: '0xff' });
  });

  it('that is missing skips its checks, and never passes them', async () => {
    const rig = await openChip(device, { wiring });
    rig.closeBackdoor();
    expect((await rig.run(['access', 'mem-access'])).checks).toMatchObject(
      Array(2).fill({ status: 'skipped', reason: 'there is no back door' }),
    );
  });
});

it('a memory has its content back after both of its checks', async () => {
  const rig = await openChip(device, { wiring });
  const content = Uint8Array.from({ length: 300 }, (_, index) => index * 7 + 1);
  await rig.bridge().i2c!.write(0x48, Uint8Array.of(1, 0, ...content));
  expect((await rig.run(['mem-walk', 'mem-access'])).coverage.memoryWords).toEqual({
    exercised: 300,
    total: 300,
  });
  expect(await rig.bridge().i2c!.read(0x48, Uint8Array.of(1, 0), 300)).toEqual(content);
});

it('mem-walk moves its patterns in bursts', async () => {
  const rig = await openChip(device, { wiring });
  await rig.run(['mem-walk']);
  expect(
    rig.records.filter(({ op, count = 1 }) => op === 'write' && count > 1).map(({ count }) => count),
  ).toEqual([256, 256, 256, 44, 44, 44]);
});

describeWith([samples], "a chip made from a vendor's map", () => {
  it.each(['ni/TAS6424_RegisterMap.csv', 'ipxact/accellera_sample_2014.xml'])(
    'passes its own checks: %s',
    async (name) => {
      const { call } = await openEngine(
        { [basename(name)]: readFileSync(join(samplesFolder, 'maps', name)) },
        basename(name),
      );
      const { findings, checks } = await call('checks.run', {
        checks: ['reset', 'access', 'alias'],
        consent: true,
      });
      expect([findings, checks[1]!.status]).toEqual([[], 'passed']);
    },
  );
});

describe('a relation', () => {
  const related = chipOf(
    register('KEY', 0),
    register('TRIM', 1, [], 0x12n),
    register('NEXT', 2, [], 4n),
    register('ACTIVE', 3, [field('F', 0, 8, 'RO')], 4n),
    register('OUT', 4, [], 9n),
    register('OUT_SET', 5, [field('F', 0, 8, 'W1S')], 9n),
    register('CTRL', 6, [
      field('LOAD', 0, 1, 'RW', { selfClearing: true }),
      field('ENABLE', 1, 1),
      field('FORCE', 2, 1, 'RW', { selfClearing: true }),
    ]),
    register('IRQ', 7, [
      field('FLAG', 0, 1, 'W1C', { volatile: true }),
      field('PENDING', 1, 1, 'RO', { volatile: true }),
    ]),
  );
  const relations = [
    { relation: 'lock', key: 'KEY', unlocked: 0x5a, protects: ['TRIM'] },
    { relation: 'shadow', source: 'NEXT', copy: 'ACTIVE', update: 'LOAD' },
    { relation: 'alias', source: 'OUT', copy: 'OUT_SET' },
    { relation: 'interrupt', flag: 'FLAG', enable: 'ENABLE', pending: 'PENDING', force: 'FORCE' },
  ];

  it.each([true, false])(
    'that holds passes every check, and leaves the chip as it was (back door: %s)',
    async (door) => {
      const rig = await openChip(related, { relations });
      if (!door) rig.closeBackdoor();
      const { findings, notRestored, checks } = await rig.run([...CHECK_NAMES]);
      expect([findings, notRestored]).toEqual([[], []]);
      expect(checks.find(({ name }) => name === 'special')).toMatchObject({ status: 'passed', tested: 4 });
      expect(await rig.bridge().i2c!.read(0x48, Uint8Array.of(0), 1)).toEqual(Uint8Array.of(0));
      expect(await rig.messages(['reset'])).toEqual([]);
    },
  );

  it.each([
    ['TRIM', 'TRIM: Chip.Main.KEY does not lock it (wrote 0xed, read 0xed)'],
    ['ACTIVE', 'ACTIVE: it does not take the value of Chip.Main.NEXT (read 0x04, expected 0xfb)'],
    ['OUT_SET', 'OUT_SET: it does not show the value of Chip.Main.OUT (read 0x09, expected 0x00)'],
    ['PENDING', 'IRQ.PENDING: Chip.Main.IRQ.FLAG does not set it (read 0x0, expected 0x1)'],
  ])('that is broken at %s is found', async (at, message) => {
    const rig = await openChip(related, { relations, sim: { faults: [{ fault: 'relation', at }] } });
    expect(await rig.messages(['special'])).toEqual([`Chip.Main.${message}`]);
  });

  it('with a hook that unlocks lets bit-bash in, and the lock is still proved', async () => {
    const hooks = { TRIM: { beforeWrite: 'write KEY 0x5a', afterWrite: 'write KEY 0' } };
    const rig = await openChip(related, { relations: relations.slice(0, 1), hooks });
    expect((await rig.run(['bit-bash', 'special'], { only: ['TRIM'] })).checks).toMatchObject(
      Array(2).fill({ status: 'passed', tested: 1 }),
    );
  });
});

describe('a saved report', () => {
  async function saved(name: string) {
    const rig = await faulty({ fault: 'stuck', at: 'LEVEL', bit: 3, level: 0 }, { name: '<script>"&' });
    const report = await rig.run(['reset', 'bit-bash', 'shared']);
    await rig.call('checks.save', { file: rig.at(name) });
    return { report, text: readFileSync(rig.at(name), 'utf8') };
  }

  it('in JUnit XML has one case for each check', async () => {
    const tags: Record<string, string>[] = [];
    const parser = new SaxesParser();
    parser.on('opentag', ({ name, attributes }) => void tags.push({ tag: name, ...attributes }));
    parser.write((await saved('r.xml')).text).close();
    expect(tags.filter(({ tag }) => tag !== 'system-out')).toMatchObject([
      { tag: 'testsuites' },
      { tag: 'testsuite', name: '<script>"&', tests: '3', failures: '1', errors: '0', skipped: '1' },
      { tag: 'testcase', name: 'reset' },
      { tag: 'testcase', name: 'bit-bash' },
      { tag: 'failure', message: 'Chip.Main.LEVEL: bit 3 stuck at 0 (wrote 0x08, read 0x00)' },
      { tag: 'testcase', name: 'shared' },
      { tag: 'skipped', message: 'no register has two interfaces' },
    ]);
  });

  it('in HTML keeps text as text, and in JSON is the report itself', async () => {
    const [html, json] = [await saved('r.html'), await saved('r.json')];
    expect(html.text).toContain('bit 3 stuck at 0');
    expect(html.text).not.toContain('<script>');
    expect(JSON.parse(json.text)).toEqual(json.report);
  });
});
