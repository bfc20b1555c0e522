import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Engine } from '../../electron/engine';
import { BusError } from '../../electron/transport/bus-error';
import type { TraceFilter } from '../../src-shared/api/trace';
import { scratch } from '../support/scratch';
import { brief, fixture, openLamp } from './trace-lamp';

const text = (name: string) => readFileSync(fixture(name), 'utf8');
const FIXTURE_ROWS = [
  'connect sim Simulator',
  'read CTRL GAIN: 0 dB, MODE: Standby',
  'write CTRL MODE: Standby → Run',
  'note Lid closed at 25 °C',
  'write LEVEL_H LEVEL[11:4]: 18',
  'read LEVEL_L LEVEL[3:0]: 0, DITHER: 0',
  'write LEVEL_L LEVEL: 291',
  'write CURVE SLOPE: 7',
  'read LEVEL_H LEVEL[11:4]: 18',
  'read LEVEL_L LEVEL: 291, DITHER: 0',
  'read CTRL GAIN: 0 dB, MODE: Run',
  'write CTRL unknown GAIN: 1.5 dB',
];

function noBench(folder?: string) {
  const engine = new Engine({ home: scratch()() });
  onTestFinished(() => engine.close());
  const client = engine.client({ origin: 'person', folder });
  const page = async (file: string, filter?: TraceFilter) => {
    await client.call('trace.open', { file });
    return client.call('trace.page', { file, filter, start: 0, count: 2000, wait: true });
  };
  return { client, page };
}

describe('an old trace', () => {
  it('of version 1 opens with no bench, decoded by the files beside it', async () => {
    const { rows, warnings } = await noBench().page(fixture('lamp.jsonl'));
    expect(rows.map(brief)).toEqual(FIXTURE_ROWS);
    expect(warnings).toEqual(['1 line is torn or damaged, and left out.']);
  });

  it('says when its map has changed, when only the map is there, and when nothing is', async () => {
    const trace = { 't.jsonl': text('lamp.jsonl') };
    const open = (files: Record<string, string>) =>
      noBench().page(scratch({ ...trace, ...files })('t.jsonl'));
    const changed = await open({
      'lamp.bench.yaml': text('lamp.bench.yaml'),
      'lamp.csv': text('lamp.csv').replace('Run', 'Go'),
    });
    expect(changed.warnings[0]).toMatch(/^lamp.csv differs from the map that this was recorded with/);
    const mapOnly = await open({ 'lamp.csv': text('lamp.csv') });
    expect([mapOnly.warnings[0], brief(mapOnly.rows[1]!)]).toEqual([
      expect.stringMatching(/units/),
      'read CTRL GAIN: 0, MODE: Standby',
    ]);
    const bare = await open({});
    expect([bare.warnings[0], bare.rows[2]]).toMatchObject([
      expect.stringMatching(/not decoded/),
      { value: '0x1', decoded: [] },
    ]);
  });

  it('reads the same after an editor or jq has saved it', async () => {
    const lines = text('lamp.jsonl').split('\n').slice(0, -1);
    const sorted = (line: string) =>
      JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(line)).toReversed()), null, 1).replaceAll(
        '\n',
        '',
      );
    for (const saved of [`\uFEFF${lines.join('\r\n')}`, `\n${lines.map(sorted).join('\n\n')}\n`]) {
      const at = scratch({
        't.jsonl': saved,
        'lamp.csv': text('lamp.csv'),
        'lamp.bench.yaml': text('lamp.bench.yaml'),
      });
      const { rows, warnings } = await noBench().page(at('t.jsonl'));
      expect([rows.map(brief), warnings]).toEqual([FIXTURE_ROWS, []]);
    }
  });

  it.each([
    [text('lamp.jsonl').replace('"version":1', '"version":2'), /version 2.*Update Regbench/],
    ['', /empty/],
    ['a,b\n', /not a Regbench trace/],
    [gzipSync('x'), /compressed/],
    [Buffer.from(`\uFEFF${text('lamp.jsonl')}`, 'utf16le'), /UTF-8/],
  ])('that cannot be read is refused with the cause (%#)', async (content, cause) => {
    await expect(noBench().page(scratch({ t: content })('t'))).rejects.toThrow(cause);
  });

  it('cut at any byte and appended to by another run shows each announced write exactly once', async () => {
    const whole = Buffer.from(text('lamp.jsonl'));
    const second = text('lamp.jsonl').replace(/"run":"\w+"/, '"run":"second"');
    const [{ page }, file] = [noBench(), scratch()('t.jsonl')];
    const afterBraces = [...whole.keys()].filter((i) => whole[i - 1] === 125);
    const cuts = [
      ...afterBraces,
      ...fc.sample(fc.integer({ min: 1, max: whole.length }), { seed: 6, numRuns: 40 }),
    ];
    for (const cut of cuts) {
      writeFileSync(file, Buffer.concat([whole.subarray(0, cut), Buffer.from(`\n${second}`)]));
      const kept = whole
        .subarray(0, cut)
        .toString()
        .split('\n')
        .flatMap((line) => {
          try {
            return [JSON.parse(line)];
          } catch {
            return [];
          }
        });
      const ended = new Set(kept.filter(({ status }) => status === 'ok').map(({ id }) => id));
      const expected = kept
        .filter(
          ({ id, parent, status }) => status === 'ok' || (status === 'pending' && !ended.has(parent ?? id)),
        )
        .map(({ id, status }) => `${id} ${status === 'ok' ? 'ok' : 'unknown'}`);
      const { rows } = await page(file);
      expect(
        rows.slice(0, -FIXTURE_ROWS.length).map(({ id, status }) => `${id} ${status}`),
        `cut at ${cut}`,
      ).toEqual(expected);
    }
  });

  it('shows a line that was damaged in the middle as that, and invents no value', async () => {
    const file = scratch({ t: text('lamp.jsonl').replace('"received":"00"', '"received":"00') })('t');
    const { rows, warnings } = await noBench().page(file);
    expect(warnings.join()).toMatch(/Some lines are damaged/);
    expect(rows[1]).toMatchObject({
      status: 'unknown',
      value: null,
      text: expect.stringMatching(/damaged line/),
    });
    expect(rows).toHaveLength(FIXTURE_ROWS.length);
  });

  it("keeps a client on a socket to its folder, also through the header's names", async () => {
    const at = scratch({
      't.jsonl': text('lamp.jsonl').replaceAll('/benches', fixture('.').replaceAll('\\', '/')),
    });
    const { page, client } = noBench(at());
    await expect(page(fixture('lamp.jsonl'))).rejects.toThrow(/outside/);
    await expect(client.call('trace.export', { file: 't.jsonl', out: '../t.csv' })).rejects.toThrow(
      /outside/,
    );
    expect((await page('t.jsonl')).warnings[0]).toMatch(/not decoded/);
  });
});

describe('filters', () => {
  it('choose by origin, outcome, operation, time, and by paths in steps too', async () => {
    const { page } = noBench();
    const pick = async (filter: TraceFilter) =>
      (await page(fixture('lamp.jsonl'), filter)).rows.map(({ id }) => id);
    const { rows } = await page(fixture('lamp.jsonl'));
    const ids = (...at: number[]) => at.map((i) => rows[i]!.id);
    expect(await pick({ origins: ['script'] })).toEqual(ids(8, 9));
    expect(await pick({ outcomes: ['unknown'] })).toEqual(ids(11));
    expect(await pick({ outcomes: ['ok'], ops: ['write'], path: 'mode', marks: true })).toEqual(ids(2, 3));
    expect(await pick({ path: '*.INDEX' })).toEqual(ids(7));
    expect(await pick({ path: 'dither, slope' })).toEqual(ids(5, 6, 7, 9));
    const { time } = rows[2]!;
    expect(await pick({ from: time, to: time })).toEqual(
      rows.filter((row) => row.time === time).map(({ id }) => id),
    );
  });

  it('for changes look only at the field that is named, and keep failures', async () => {
    const { probe, read, rows } = await openLamp();
    for (const value of [0, 0, 4, 5, 5, 0xe5]) {
      probe.bytes[0] = value;
      await read('CTRL');
    }
    probe.before = () => Promise.reject(new BusError('nack', 'no ACK', '', 'no'));
    await expect(read('CTRL')).rejects.toThrow(/no ACK/);
    const values = async (path?: string) => (await rows({ path, changes: true })).map(({ value }) => value);
    expect(await values()).toEqual(['0x0', '0x4', '0x5', null]);
    expect(await values('MODE')).toEqual(['0x0', '0x5', null]);
  });

  it('page a long trace by row, and find a row again under another filter', async () => {
    const { write, call, records } = await openLamp();
    for (let i = 0; i < 3000; i++) await write({ [i % 7 ? 'INDEX' : 'DATA']: i % 256 });
    const filter = { path: 'DATA' };
    const wanted = records.filter(({ path }) => path.endsWith('DATA')).map(({ id }) => id);
    for (const [start, count] of [
      [0, 5],
      [17, 300],
      [420, 50],
      [429, 5],
      [900, 5],
    ] as const) {
      const page = await call('trace.page', { filter, start, count, wait: true });
      expect([page.total, page.rows.map(({ id }) => id)]).toEqual([429, wanted.slice(start, start + count)]);
    }
    expect((await call('trace.page', { count: 1, wait: true })).rows[0]?.id).toBe(records.at(-1)?.id);
    const found = await call('trace.find', { id: wanted[300] });
    expect(found?.row).toBe(2 + 300 * 7);
    expect(await call('trace.find', { filter, position: found!.position })).toEqual({ ...found, row: 300 });
  });
});

describe('decoding', () => {
  it('hides private fields and registers outside debug mode', async () => {
    const { call, write, rows } = await openLamp({ debug: true });
    await write({ TRIM: 5 });
    await write({ KEY: 9 });
    expect((await rows({ ops: ['write'] })).map(brief)).toEqual([
      'write CTRL TRIM: 0 → 5',
      'write SECRET KEY: 9',
    ]);
    await call('session.setModes', { debug: false });
    const shown = await rows();
    const known = await call('trace.registers', { position: shown.at(-1)!.position });
    expect(JSON.stringify([shown, known])).not.toMatch(/TRIM|KEY|SECRET/);
    expect(shown.at(-1)?.path).toBe('Chip.Main@0x4');
    expect(await rows({ path: 'TRIM SECRET' })).toEqual([]);
  });

  it('never joins the parts of two readings of a split field', async () => {
    const { probe, read, rows } = await openLamp();
    for (const bytes of [
      [0x0f, 0xf0],
      [0x10, 0x00],
    ]) {
      probe.bytes.set(bytes, 1);
      await read('LEVEL');
    }
    await read('INDEX');
    await read('LEVEL_L');
    expect(
      (await rows({ path: 'LEVEL' })).map(({ decoded: [first] }) => `${first?.name} ${first?.decoded}`),
    ).toEqual(['LEVEL[11:4] 15', 'LEVEL 255', 'LEVEL[11:4] 16', 'LEVEL 256', 'LEVEL[3:0] 0']);
  });

  it('tells what was known at each row, by the access policies', async () => {
    const { probe, read, write, rows, call } = await openLamp();
    probe.bytes[3] = 3;
    await read('IRQ');
    await write({ HOT: 1 });
    await write({ SLOPE: 7 });
    probe.before = () => Promise.reject(new BusError('timeout', 'no answer', '', 'maybe'));
    await expect(write({ INDEX: 1 })).rejects.toThrow(/no answer/);
    const known = [];
    for (const { position } of await rows()) {
      const { registers } = await call('trace.registers', { position, search: 'IRQ INDEX' });
      known.push(
        registers
          .map(({ value }) => (value.state === 'unknown' ? '?' : `${value.state} ${value.raw}`))
          .join(),
      );
    }
    expect(known).toEqual([
      'read 0x3',
      'read 0x3',
      'predicted 0x2',
      'predicted 0x9,predicted 0x2',
      '?,predicted 0x2',
    ]);
    expect(brief((await rows())[2]!)).toBe('write IRQ HOT: 1');
  });
});
