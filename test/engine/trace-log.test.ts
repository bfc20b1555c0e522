import { existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/scratch';
import { brief, openLamp } from './trace-lamp';

const linesOf = (file: string) =>
  readFileSync(file, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

/** Enough notes for about this many MiB of trace. */
async function fill({ call }: Awaited<ReturnType<typeof openLamp>>, mib: number) {
  for (let i = 0; i < mib * 500; i++) await call('trace.note', { text: `${i} `.padEnd(1950, 'x') });
}

describe('recording', () => {
  it('makes no file for opening and connecting, but shows them', async () => {
    const { at, call, engine } = await openLamp();
    expect((await call('trace.page', {})).rows.map(brief)).toEqual(['connect a probe', 'connect b probe']);
    await engine.close();
    expect(existsSync(at('home/traces'))).toBe(false);
  });

  it('has each write in the file, with all before it, when its bytes go on the wire', async () => {
    const file = scratch()('t.jsonl');
    const { probe, write } = await openLamp({ traceFile: file });
    const seen: unknown[] = [];
    probe.before = (entry) => entry.startsWith('w') && seen.push(linesOf(file).slice(-2));
    await write({ MODE: 'Run' });
    await write({ SLOPE: 7 });
    const pending = (sent: string) => ({ status: 'pending', bus: [{ sent }] });
    expect(seen).toMatchObject([
      [{ op: 'read', status: 'ok' }, pending('00 01')],
      [
        { path: 'Chip.Table.CURVE', status: 'pending' },
        { ...pending('05 09'), parent: 5 },
      ],
      [pending('05 09'), pending('06 07')],
    ]);
    expect(linesOf(file)[0]).toMatchObject({
      format: 'regbench-trace',
      version: 1,
      bench: { name: 'chip', simulated: false },
      maps: [{ sha256: expect.stringMatching(/^[0-9a-f]{64}$/) }],
    });
  });

  it('saves a read without being asked', async () => {
    const file = scratch()('t.jsonl');
    const { read } = await openLamp({ traceFile: file });
    await read('MODE');
    await expect.poll(() => linesOf(file).at(-1)).toMatchObject({ op: 'read', value: '0x0' });
  });

  it('never appends to a file that is not a trace', async () => {
    const at = scratch({ 'map.csv': 'precious\n' });
    const { write, probe } = await openLamp({ traceFile: at('map.csv') });
    await expect(write({ INDEX: 1 })).rejects.toThrow(/something other than a trace/);
    expect(probe.log).toEqual([]);
    expect(readFileSync(at('map.csv'), 'utf8')).toBe('precious\n');
  });

  it.skipIf(process.platform === 'win32')('goes on in a new file when its own is deleted', async () => {
    const { write, files, call } = await openLamp();
    await write({ INDEX: 1 });
    const [first] = await files();
    rmSync(first!);
    await expect.poll(() => write({ INDEX: 2 }).then(files)).not.toContain(first);
    expect(linesOf((await files())[0]!).at(-1)).toMatchObject({ value: '0x2', status: 'ok' });
    expect((await call('session.problems', {})).at(-1)?.message).toMatch(/was deleted while in use/);
  });
});

describe.skipIf(!existsSync('/dev/full'))('a full disk', () => {
  it('is reported at once, stops writes but not reads, and loses nothing when a folder is chosen', async () => {
    const { read, write, call, probe, at, rows } = await openLamp({ traceFile: '/dev/full' });
    await read('INDEX');
    await expect
      .poll(async () => (await call('session.problems', {})).at(-1)?.message)
      .toMatch(/disk is full/);
    await expect(write({ INDEX: 1 })).rejects.toThrow(/was not written.*disk is full/);
    await read('DATA');
    await expect(call('trace.resume', {})).rejects.toThrow(/still cannot be saved/);
    expect(probe.take()).toEqual(['r 05 x1', 'r 06 x1']);

    expect(await call('trace.resume', { folder: at('spare') })).toMatchObject({
      recording: { state: 'on' },
      lost: 0,
    });
    expect(probe.take()).toEqual([]);
    await write({ INDEX: 2 });
    expect(probe.take()).toEqual(['w 05 02']);
    expect((await rows()).map(brief)).toEqual([
      'read INDEX INDEX: 0',
      'write INDEX failed INDEX: 1',
      'read DATA DATA: 0',
      'write INDEX INDEX: 0 → 2',
    ]);
  });

  it('lets only a person go on unrecorded, and later says how much is missing', async () => {
    const { write, call, probe, engine, at, rows } = await openLamp({ traceFile: '/dev/full' });
    await expect(call('trace.suspend', {})).rejects.toThrow(/cannot be switched off/);
    await expect(write({ INDEX: 1 })).rejects.toThrow(/disk is full/);
    await expect(engine.call('trace.suspend', {}, { origin: 'api' })).rejects.toThrow(/Only a person/);
    await call('trace.suspend', {});
    await write({ INDEX: 2 });
    expect(probe.take()).toEqual(['w 05 02']);
    await call('trace.resume', { folder: at('spare') });
    expect((await rows()).map(brief)).toEqual([
      'write INDEX failed INDEX: 1',
      'marker Operations not recorded before this: 1',
    ]);
  });
});

describe('rotation', () => {
  it('keeps every file, and any of them opens the whole trace', async () => {
    const lamp = await openLamp({}, { trace: { rotateMiB: 1, folder: 'logs' } });
    await fill(lamp, 2.5);
    const files = await lamp.files();
    expect(files.map(dirname)).toEqual(Array(3).fill(lamp.at('logs')));
    expect(files.map((file) => linesOf(file)[0].part)).toEqual([1, 2, 3]);
    for (const file of [undefined, files[1]]) {
      const numbers = (await lamp.rows({}, file)).map(({ text }) => parseInt(text!));
      expect(numbers).toEqual([...Array(1250).keys()]);
    }
    expect(await lamp.call('trace.list', {})).toMatchObject([{ file: files[0], parts: 3, bench: 'chip' }]);
  });

  it("deletes only this bench's traces, by size and by age, when the bench file says so", async () => {
    const lamp = await openLamp({}, { trace: { rotateMiB: 1, keepMiB: 2, keepDays: 30 } });
    await fill(lamp, 0.01);
    const [first] = await lamp.files();
    const folder = dirname(first!);
    const own = readFileSync(first!, 'utf8');
    const old = {
      'chip-old.0001.jsonl': own,
      'chip-other.0001.jsonl': own.replace('chip.bench', 'other.bench'),
      'chip-notes.0001.jsonl': 'notes',
    };
    for (const [name, text] of Object.entries(old)) {
      writeFileSync(join(folder, name), text);
      utimesSync(join(folder, name), 1e9, 1e9);
    }
    await fill(lamp, 1.2);
    expect([first, join(folder, 'chip-old.0001.jsonl')].map((file) => existsSync(file!))).toEqual([
      true,
      false,
    ]);
    await fill(lamp, 3);
    const files = await lamp.files();
    expect(files).not.toContain(first);
    expect(files.slice(0, -1).reduce((sum, file) => sum + statSync(file).size, 0)).toBeLessThanOrEqual(
      2 << 20,
    );
    expect(readdirSync(folder)).toHaveLength(files.length + 2);
    expect(parseInt((await lamp.rows()).at(-1)!.text!)).toBe(1499);
    expect((await lamp.call('trace.page', { file: files[0] })).warnings.join()).toMatch(/cannot be found/);
  });
});
