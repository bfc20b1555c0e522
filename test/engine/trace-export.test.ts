import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StepRunner } from '../../electron/engine/access/step-runner';
import { replayLines } from '../../electron/engine/trace/replay';
import { BusError } from '../../electron/transport/bus-error';
import type { Params } from '../../src-shared/api';
import { bindSteps } from '../../src-shared/script/bind';
import { parseSteps } from '../../src-shared/script/parse';
import { describeWith, program } from '../support/needs';
import { openLamp } from './trace-lamp';

type Lamp = Awaited<ReturnType<typeof openLamp>>;

async function exported({ call, at }: Lamp, name: string, options: Partial<Params<'trace.export'>> = {}) {
  const { warnings } = await call('trace.export', { ...options, out: at(name) });
  return { text: readFileSync(at(name), 'utf8'), warnings };
}

async function run({ engine: { session } }: Lamp, script: string) {
  const parsed = parseSteps(script);
  const { steps, problems } = bindSteps(parsed.statements, session.names({ origin: 'script' }));
  expect([...parsed.problems, ...problems]).toEqual([]);
  await new StepRunner(session.access({ origin: 'script' }), { variables: new Map() }).run(steps);
}

describe('a replay script', () => {
  it('names what was meant, and says what it leaves out', async () => {
    const lamp = await openLamp({ debug: true });
    const { write, call, probe } = lamp;
    await write({ MODE: 'Run', GAIN: 3 });
    await write({ LEVEL: 0x123 });
    await call('trace.note', { text: 'two\nwrite INDEX 1' });
    await write({ HOT: 1 });
    await write({ CURVE: 200 });
    await call('registers.write', { values: [{ path: 'CTRL', value: 4, mask: 4 }] });
    await write({ TRIM: 1 });
    probe.before = () => Promise.reject(new BusError('timeout', 'no answer', '', 'maybe'));
    await expect(write({ INDEX: 1 })).rejects.toThrow(/no answer/);
    await call('session.setModes', { debug: false });
    const { text, warnings } = await exported(lamp, 'a.regs');
    expect(text.split('\n').slice(3, -1)).toEqual([
      'write Chip.Main.CTRL.MODE "Run", Chip.Main.CTRL.GAIN "1.5"',
      'write Chip.Main.LEVEL 0x123',
      '# two write INDEX 1',
      'write Chip.Main.IRQ.HOT 1',
      'write Chip.Table.CURVE 0xc8',
      '# Not replayed, since it set only bits 0x4, which are not whole fields: write Chip.Main.CTRL 0xd',
      '# Not replayed, since it set a private field, and needs debug mode: write Chip.Main.CTRL 0x2d',
      '# Not replayed, since its outcome is unknown: write Chip.Main.INDEX 0x1',
    ]);
    expect(warnings).toEqual([expect.stringMatching(/leaves out 3 of the writes/)]);
    const half = await exported(lamp, 'b.regs', { filter: { path: 'LEVEL_L' } });
    expect(half.text).toMatch(/Not replayed, since it is only part of a split field/);
  });

  it('puts on the bus of a chip in any other state just what the same requests would', async () => {
    const [recorded, replayed] = [await openLamp(), await openLamp()];
    const widths = { MODE: 2, GAIN: 3, LEVEL: 12, DITHER: 1, HOT: 1, OPEN: 1, SLOPE: 8, INDEX: 8 };
    const setting = fc
      .constantFrom(...Object.entries(widths))
      .chain(([path, width]) => fc.record({ path: fc.constant(path), value: fc.nat(2 ** width - 1) }));
    const requests = fc.array(
      fc.uniqueArray(setting, { minLength: 1, maxLength: 3, selector: ({ path }) => path }),
      { maxLength: 5 },
    );
    const property = fc.asyncProperty(
      requests,
      fc.uint8Array({ minLength: 8, maxLength: 8 }),
      async (all, other) => {
        recorded.records.length = 0;
        for (const values of all) await recorded.call('registers.write', { values });
        const script = replayLines(recorded.records, recorded.engine.session.bench).join('\n');
        const writesOf = async (work: () => Promise<unknown>) => {
          replayed.probe.bytes.set(other);
          await work();
          return replayed.probe.take().filter((entry) => entry.startsWith('w'));
        };
        const direct = await writesOf(async () => {
          for (const values of all) await replayed.call('registers.write', { values });
        });
        expect(await writesOf(() => run(replayed, script))).toEqual(direct);
      },
    );
    await fc.assert(property, { seed: 6, numRuns: 80 });
  });

  it('keeps the pauses when asked, also over a restart of the monotonic clock', async () => {
    const { engine, write, records } = await openLamp();
    await write({ CTRL: 1 });
    const at = (ms: number, mono: number) => ({
      ...records[0]!,
      time: new Date(ms).toISOString(),
      mono,
      duration: 1,
    });
    const lines = replayLines([at(0, 50), at(251, 300.5), at(60_252, 3)], engine.session.bench, {
      timing: true,
    });
    expect(lines.filter((line) => line.startsWith('delay'))).toEqual(['delay 249.5ms', 'delay 60000ms']);
  });
});

describe('a CSV export', () => {
  it('has a row for each step, and keeps text from being a formula', async () => {
    const lamp = await openLamp();
    await lamp.call('trace.note', { text: '=1+1' });
    await lamp.call('trace.note', { text: 'a;@SUM(A1),"b"\n-c' });
    await lamp.write({ SLOPE: 7 });
    const { text } = await exported(lamp, 'a.csv', { filter: { ops: ['note', 'write'] } });
    expect(parse(text, { columns: true, bom: true })).toMatchObject([
      { op: 'note', text: "'=1+1" },
      { text: 'a;\'@SUM(A1),"b"\n\'-c' },
      { id: '5', path: 'Chip.Table.CURVE', value: '0x7', status: 'ok', fields: 'SLOPE: 7' },
      { parent: '5', bus: 'i2c 0x49 [05 09]' },
      { parent: '5', bus: 'i2c 0x49 [06 07]' },
    ]);
  });

  it('never replaces a trace, and wants to know its format', async () => {
    const { call, read, files, at } = await openLamp();
    await read('MODE');
    await expect(call('trace.export', { out: (await files())[0]!, format: 'csv' })).rejects.toThrow(
      /never overwritten/,
    );
    await expect(call('trace.export', { out: at('a.txt') })).rejects.toThrow(/\.csv, \.vcd or \.regs/);
  });
});

async function recordWaves() {
  const lamp = await openLamp();
  for (const bytes of [
    [0, 0x0f, 0xf0],
    [0x0d, 0x10, 0x00],
  ]) {
    lamp.probe.bytes.set(bytes);
    await lamp.read('CTRL');
    await lamp.call('trace.note', { text: 'costs $end 5', marker: true });
    await lamp.read('LEVEL');
  }
  await lamp.write({ LEVEL: 0x0ff });
  await lamp.write({ MODE: 2 });
  return lamp;
}

describeWith([program('vcd2fst', 'gtkwave')], 'a VCD export, as GTKWave reads it', () => {
  it('has each value of each field, and none made of two readings', async () => {
    const lamp = await recordWaves();
    lamp.probe.before = () => Promise.reject(new BusError('nack', 'no ACK', '', 'no'));
    await expect(lamp.read('CTRL')).rejects.toThrow(/no ACK/);
    await exported(lamp, 'a.vcd');
    execFileSync('vcd2fst', [lamp.at('a.vcd'), lamp.at('a.fst')]);
    const lines = execFileSync('fst2vcd', [lamp.at('a.fst')], { encoding: 'utf8' })
      .split('\n')
      .map((line) => line.split(' '));
    const valuesOf = (name: string) => {
      const code = lines.find((words) => words[0] === '$var' && words[4] === name)?.[3];
      return lines
        .filter((words) => words.length === 2 && words[1] === code)
        .map(([value]) => value!.slice(1));
    };
    expect(valuesOf('MODE')).toEqual(['xx', '00', '01', '10', 'xx']);
    expect(valuesOf('GAIN_scaled')).toEqual(['nan', '0', '1.5', 'nan']);
    expect(valuesOf('LEVEL').map((bits) => parseInt(bits, 2))).toEqual([NaN, 255, 256, 255]);
    expect(valuesOf('TRIM')).toEqual([]);
  });
});

describeWith([program('sigrok-cli')], 'a VCD export of bits, as sigrok reads it', () => {
  it('has every bit as a channel, to the last change', async () => {
    const lamp = await recordWaves();
    await exported(lamp, 'a.vcd', { bits: true, filter: { path: 'CTRL', marks: true } });
    const csv = execFileSync('sigrok-cli', ['-I', 'vcd:compress=10', '-i', lamp.at('a.vcd'), '-O', 'csv'], {
      encoding: 'utf8',
    });
    expect(csv).toContain('GAIN_2, GAIN_1, GAIN_0, MODE_1, MODE_0, marker');
    const samples = csv
      .split('\n')
      .filter((line) => /^[01]/.test(line))
      .map((line) => line.replaceAll(',', ''));
    expect([...new Set(samples)]).toEqual(['000000', '000001', '011011', '011010', '011100']);
  });
});
