import { describe, expect, it, vi } from 'vitest';
import { BusError } from '../../../electron/transport/bus-error';
import { CHECK_NAMES } from '../../../src-shared/api/check-names';
import { policy } from '../../../src-shared/model/policy';
import { chip, field, group, register } from '../../simulator/benches';
import { openExample } from '../../support/engine';
import { chipOf, openChip } from './rig';

const ALL = [...CHECK_NAMES];
const plain = chipOf(register('A', 0, [], 0x11n), register('B', 1, [], 0x22n));

describe('before a check writes', () => {
  it('a plan names what it will touch and what may stay changed, and sends nothing', async () => {
    const rig = await openChip(chipOf(register('A', 0), register('IRQ', 1, [field('FLAG', 0, 1, 'W1C')])));
    rig.closeBackdoor();
    const { writes, checks } = await rig.call('checks.plan', { checks: ['bit-bash', 'access'] });
    expect(writes).toBe(true);
    expect(checks[0]!.touches).toEqual([
      { path: 'Chip.Main.IRQ', what: 'FLAG', caution: 'FLAG (W1C) may not be put back' },
      { path: 'Chip.Main.A', what: 'A', caution: undefined },
    ]);
    expect(checks[1]).toMatchObject({ name: 'access', skipped: 'there is no back door' });
    expect(rig.records).toEqual([]);
  });

  it.each([
    [{ consent: false }, 'give consent'],
    [{ skip: ['NOPE*'] }, 'skip: "NOPE*" matches no register'],
    [{ only: ['AA'] }, 'only: No register or field is named "AA"'],
    [{ revision: 99 }, 'The bench has changed'],
  ])('the engine refuses %j, and sends nothing', async (request, message) => {
    const rig = await openChip(plain);
    await expect(rig.run(['reset', 'bit-bash'], request)).rejects.toThrow(message);
    expect(rig.records).toEqual([]);
  });

  it('read-only mode refuses it, but allows reset, which only reads', async () => {
    const rig = await openChip(plain);
    await rig.call('session.setModes', { readOnly: true });
    await expect(rig.run(['bit-bash'])).rejects.toThrow('Read-only mode is on');
    expect((await rig.call('checks.run', {})).checks).toMatchObject([
      { name: 'reset', status: 'passed', tested: 2 },
    ]);
    expect(rig.records.map(({ op, origin }) => `${origin} ${op}`)).toEqual(['check read', 'check read']);
  });
});

describe('no check', () => {
  it('pops a FIFO, sets a self-clearing bit, clears a pending flag or changes a private field of the example', async () => {
    const { call, records } = await openExample();
    const report = await call('checks.run', { checks: ALL, consent: true });
    const touching = (name: string) => records.filter(({ path }) => path.endsWith(name));
    expect([report.stopped, report.findings]).toEqual([undefined, []]);
    expect(['FIFO_DATA', '.RESET', 'INT_FLAGS', 'CAL_CMD', 'CAL_INDEX'].flatMap(touching)).toEqual([]);
    expect(new Set(touching('ANALOG_TRIM').map(({ value }) => Number(value) & 0x3f))).toEqual(
      new Set([0x08]),
    );
    expect(report.notRestored.map(({ path }) => path)).toContain('Sensor.CalPort.CAL_INDEX');
    expect(JSON.stringify(report)).not.toContain('BANDGAP');
  });

  it.each([
    ['self-clearing', field('X', 7, 1, 'RW', { selfClearing: true }), 0],
    ['volatile', field('X', 7, 1, 'RW', { volatile: true }), 0x80],
    ['a pending flag', field('X', 7, 1, 'W1C', { volatile: true }), 0],
    ['not testable', field('X', 7, 1, 'RW', { test: 'never' }), 0x80],
    ['to be written as read', field('X', 7, 1, 'RW', { test: 'write-as-read' }), 0x80],
    ['reserved', field('RESERVED_0', 7, 1, 'RO'), 0x80],
    ['one-way and to be restored', field('X', 7, 1, 'W1S', { test: 'restore' }), 0],
  ])('drives a neighbour that is %s', async (_, neighbour, level) => {
    const rig = await openChip(
      chipOf(register('R', 0, [field('F', 0, 2), neighbour], neighbour.selfClearing ? 0n : 0x80n)),
    );
    expect(await rig.messages(ALL)).toEqual([]);
    expect(new Set(rig.traced('write', 'R').map((value) => value & 0xfc))).toEqual(new Set([level]));
  });

  it.each([
    [field('X', 7, 1, 'W1'), 'a write would use up a write-once field'],
    [field('X', 7, 1, 'WO'), 'a write would also change X'],
    [field('X', 7, 1, 'WC', { volatile: true }), 'a write would also change X'],
    [field('X', 7, 1, 'RW', { test: 'read-only' }), 'the map allows a test only to read X'],
    [field('X', 7, 1, 'RC', { volatile: true }), 'reading changes it'],
    [field('X', 7, 1, 'RO', { policy: policy('read-only', 'modify') }), 'reading changes it'],
  ])('writes a register with a neighbour that it cannot keep (%#)', async (neighbour, reason) => {
    const rig = await openChip(chipOf(register('R', 0, [field('F', 0, 2), neighbour])));
    rig.closeBackdoor();
    const { coverage, checks } = await rig.run(ALL);
    expect(rig.traced('write', 'R')).toEqual([]);
    expect(checks[1]).toMatchObject({ name: 'bit-bash', status: 'skipped' });
    expect(coverage.gaps.map((gap) => gap.reason)).toContain(reason);
  });

  it('prods the holes of a group that is skipped', async () => {
    const rig = await openChip(
      chip([
        group('Main', [register('A', 0), register('B', 2)]),
        group('Pll', [register('C', 4), register('D', 6)]),
      ]),
    );
    await rig.run(['holes'], { skip: ['Pll'] });
    expect(new Set(rig.records.map(({ path }) => path))).toEqual(
      new Set(['Chip.Main.A', 'Chip.Main.B', 'Chip@0x1']),
    );
  });

  it('writes a value that a constraint forbids', async () => {
    const labels = [1n, 2n, 12n].map((value) => ({ value, label: `L${value}` }));
    const fields = [
      field('RANGE', 0, 4, 'RW', { constraint: { kind: 'range', min: 3n, max: 9n } }),
      field('LIST', 4, 4, 'RW', { constraint: { kind: 'listed' }, labels }),
    ];
    const rig = await openChip(chipOf(register('R', 0, fields, 0x17n)));
    const { coverage, findings } = await rig.run(ALL);
    const written = [...rig.traced('write', 'R'), ...rig.traced('poke', 'R')];
    expect(
      written.filter((value) => (value & 15) < 3 || (value & 15) > 9 || ![1, 2, 12].includes(value >> 4)),
    ).toEqual([]);
    expect([findings, coverage.toggled, coverage.listValues]).toEqual([
      [],
      { exercised: 8, total: 8 },
      { exercised: 3, total: 3 },
    ]);
  });

  it('touches what the bench file excludes, what is skipped, or what is not selected', async () => {
    const device = chip([
      group('Main', [
        register('A', 0),
        register('B', 1),
        register('C', 2, [field('LOW', 0, 4), field('HIGH', 4, 4)]),
      ]),
      group('Other', [register('D', 3)]),
    ]);
    const rig = await openChip(device, {
      checks: { exclude: [{ path: 'A', from: 'bit-bash', reason: 'it stops the clock' }] },
    });
    const { coverage } = await rig.run(['bit-bash'], { only: ['Main'], skip: ['b', 'C.HI*'] });
    expect(new Set(rig.records.map(({ path }) => path))).toEqual(new Set(['Chip.Main.C']));
    expect(Math.max(...rig.traced('write', 'C'))).toBe(8);
    expect(coverage.gaps).toEqual([
      { path: 'Chip.Main.A', what: 'bits 7:0', reason: 'excluded in the bench file: it stops the clock' },
      { path: 'Chip.Main.B', what: 'bits 7:0', reason: 'skipped on request' },
      { path: 'Chip.Main.C', what: 'bits 7:4', reason: 'skipped on request' },
    ]);
  });
});

describe('a check puts back what it changed', () => {
  it('after Cancel', async () => {
    const rig = await openChip(plain);
    const { session } = rig.engine;
    session.observe({
      recorded: ({ op, value }) =>
        op === 'write' && value === '0x15' && session.jobs.cancel(session.jobs.states[0]!.id),
    });
    const report = await rig.run(['bit-bash', 'alias']);
    expect(report).toMatchObject({
      stopped: { kind: 'cancelled' },
      checks: [{ status: 'incomplete' }, { status: 'incomplete' }],
      notRestored: [],
    });
    expect([rig.traced('write', 'A').slice(-2), rig.traced('write', 'B')]).toEqual([[0x15, 0x11], []]);
  });

  it.each([
    [1, []],
    [
      Infinity,
      [{ path: 'Chip.Main.A', was: '0x11', now: null, reason: expect.stringContaining('no reply') }],
    ],
  ])('after %d failed reads, or names it', async (failures, notRestored) => {
    const rig = await openChip(plain);
    const i2c = rig.bridge().i2c!;
    const read = i2c.read.bind(i2c);
    let left = failures;
    vi.spyOn(i2c, 'read').mockImplementation((...args) =>
      rig.traced('write', 'A').length && left-- > 0
        ? Promise.reject(new BusError('timeout', 'no reply', '', 'maybe'))
        : read(...args),
    );
    expect(await rig.run(['bit-bash'])).toMatchObject({ stopped: { kind: 'bus' }, notRestored });
    expect(rig.traced('write', 'A')).toEqual(failures === 1 ? [0x10, 0x11] : [0x10]);
  });

  it('through the back door, where no write can', async () => {
    const device = chipOf(register('R', 0, [field('F', 0, 2, 'W1S')]));
    const [open, shut] = [await openChip(device), await openChip(device)];
    shut.closeBackdoor();
    expect([(await open.run(['bit-bash'])).notRestored, (await open.read('R')).raw]).toEqual([[], '0x0']);
    expect((await shut.run(['bit-bash'])).notRestored).toEqual([
      { path: 'Chip.Main.R', was: '0x0', now: '0x3', reason: 'no write puts it back' },
    ]);
  });

  it.each([
    ['RO', 'RW'],
    ['W1C', 'RW'],
    ['RW', 'W0T'],
  ] as const)('when a field that the map calls %s is really %s', async (mapped, access) => {
    const rig = await openChip(chipOf(register('R', 0, [field('F', 0, 3, mapped)], 5n)), {
      sim: { faults: [{ fault: 'policy', at: 'R', access }] },
    });
    rig.closeBackdoor();
    expect(await rig.run(['bit-bash'])).toMatchObject({ findings: [{ kind: 'policy' }], notRestored: [] });
    expect((await rig.read('R')).raw).toBe('0x5');
  });

  it('even in other registers, when it trips a reset that the map does not mark', async () => {
    const rig = await openChip(chipOf(register('CTRL', 0, [field('RST', 0, 1)]), register('GAIN', 1)), {
      sim: { softReset: 'RST' },
    });
    rig.closeBackdoor();
    await rig.write({ GAIN: 0x42 });
    expect(await rig.messages(['bit-bash'])).toContainEqual(
      expect.stringContaining(
        'Chip.Main.GAIN: bits 6, 1 changed while other registers were written (was 0x42, now 0x00)',
      ),
    );
    expect((await rig.read('GAIN')).raw).toBe('0x42');
  });

  it("but not a person's write, which waits for it", async () => {
    const rig = await openChip(plain);
    let click: Promise<unknown> | undefined;
    rig.engine.session.observe({ recorded: () => void (click ??= rig.write({ B: 7 })) });
    expect(await rig.messages(['bit-bash'])).toEqual([]);
    await click;
    expect((await rig.read('B')).raw).toBe('0x7');
  });

  it('and turns the page back', async () => {
    const device = chip([
      group('Main', [register('PAGE', 0), register('A', 1, [], 5n)]),
      group('Paged', [register('P', 0x101), register('Q', 0x201)], { indirect: true }),
    ]);
    const rig = await openChip(device, {
      wiring: { i2c: { address: 0x48 }, groups: { Paged: { sequence: 'pages' } } },
      sequences: { pages: { preset: 'paged', page: 'PAGE' } },
    });
    const { findings, notRestored } = await rig.run(['bit-bash', 'alias', 'indirect', 'holes']);
    expect([findings, notRestored, (await rig.read('PAGE')).raw]).toEqual([[], [], '0x0']);
  });
});
