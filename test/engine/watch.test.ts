import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Series, Timeline } from '../../electron/engine/watch/history';
import { BusError } from '../../electron/transport/bus-error';
import { WATCH_LIMITS } from '../../src-shared/api/watch-limits';
import type { Trigger } from '../../src-shared/api/watch';
import { gate } from './probe';
import { brief, openLamp } from './trace-lamp';

async function watching(...paths: string[]) {
  const lamp = await openLamp();
  const { call, probe } = lamp;
  await call('watch.add', { paths });
  await call('watch.setRate', { rate: 1000 });
  const state = () => call('watch.state', {});
  const ended = () => expect.poll(async () => (await state()).running, { interval: 5 }).toBe(false);
  /** One sample for each value of CTRL. Null is a read that fails. */
  const play = async (values: (number | null)[]) => {
    const left = [...values];
    probe.before = (entry) => {
      const value = entry.startsWith('r 00') && left.length ? left.shift() : undefined;
      if (value === null) throw new BusError('timeout', 'no answer', '', 'no');
      if (value !== undefined) probe.bytes[0] = value;
    };
    await call('watch.start', { count: values.length });
    await ended();
    return state();
  };
  return { ...lamp, state, ended, play };
}

describe('the watch', () => {
  it('touches nothing until started, reads each register once a sample, and says what it skips', async () => {
    const { probe, play, records } = await watching('MODE', 'GAIN', 'FIFO', 'Chip@0x40');
    expect(probe.log).toEqual([]);
    const { items, achieved } = await play([1, 13]);
    expect(probe.log).toEqual(['r 00 x1', 'r 00 x1']);
    expect(records.map(({ origin }) => origin)).toEqual(['watch', 'watch']);
    expect(items).toMatchObject([
      { name: 'MODE', value: { decoded: 'Run' } },
      { unit: 'dB', value: { raw: '0x3', decoded: '1.5' } },
      { skipped: 'reading changes it.', value: undefined },
      { skipped: expect.stringMatching(/not in the map/) },
    ]);
    expect(achieved ?? 1).toBeGreaterThan(0);
  });

  it('leaves a gap where a read failed, and another between two runs', async () => {
    const { play, call, at } = await watching('GAIN');
    expect((await play([4, null, 8])).items).toMatchObject([
      { failures: 1, error: expect.stringMatching(/no answer/) },
    ]);
    await play([12]);
    const { samples } = await call('watch.samples', {});
    expect(samples.map(({ values }) => values[0]?.decoded)).toEqual(['0.5', undefined, '1', '1.5']);
    expect((await call('watch.plot', {})).series).toMatchObject([
      { levels: [0.5, null, 1, null, 1.5], failures: [samples[1]!.time] },
    ]);
    await call('watch.export', { out: at('w.csv') });
    const cells = readFileSync(at('w.csv'), 'utf8')
      .split('\n')
      .map((line) => line.split(',')[2]);
    expect(cells).toEqual(['Chip.Main.CTRL.GAIN (dB)', '0.5', '', '1', '1.5', undefined]);
  });

  it('lets a click in after the one read that is under way', async () => {
    const { probe, call, write, ended } = await watching('MODE', 'HOT', 'DATA');
    const { open, opened } = gate();
    probe.before = () => opened;
    await call('watch.start', { count: 1 });
    await expect.poll(() => probe.log).toEqual(['r 00 x1']);
    const click = write({ INDEX: 1 });
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    open();
    await Promise.all([click, ended()]);
    expect(probe.log).toEqual(['r 00 x1', 'w 05 01', 'r 03 x1', 'r 06 x1']);
  });

  it('stops at a disconnect, and does not go on at the next connect', async () => {
    const { call, state, probe } = await watching('MODE');
    await call('watch.start', {});
    await call('session.reload', {});
    probe.take();
    await expect.poll(() => probe.log.length).toBeGreaterThan(1);
    probe.context!.lost('it was unplugged');
    await call('session.connect', {});
    expect(await state()).toMatchObject({
      running: false,
      ended: { by: 'fault', text: expect.stringMatching(/unplugged/) },
    });
  });

  it('neither shows nor polls a private field once debug mode is off', async () => {
    const { call, play, probe } = await watching('MODE');
    await expect(call('watch.add', { paths: ['KEY'] })).rejects.toThrow(/KEY/);
    await call('session.setModes', { debug: true });
    await call('watch.add', { paths: ['KEY'] });
    await call('session.setModes', { debug: false });
    expect((await play([0])).items).toHaveLength(1);
    expect(probe.log).toEqual(['r 00 x1']);
  });
});

describe('a trigger', () => {
  it.each<[Trigger, string[]]>([
    [
      { when: 'changes' },
      [
        'changes (0.5 dB → 1.5 dB)',
        'changes (1.5 dB → 2 dB)',
        'changes (2 dB → 0 dB)',
        'changes (0 dB → 1.5 dB)',
      ],
    ],
    [{ when: 'equals', value: '3' }, ['equals 1.5 dB (0.5 dB → 1.5 dB)', 'equals 1.5 dB (0 dB → 1.5 dB)']],
    [{ when: 'above', value: '1.7', decoded: true }, ['is above 1.7 dB (1.5 dB → 2 dB)']],
    [
      { when: 'below', value: '1.5', decoded: true },
      ['is below 1.5 dB (0.5 dB)', 'is below 1.5 dB (2 dB → 0 dB)'],
    ],
  ])('%j marks the trace each time that it begins to hold', async (trigger, marks) => {
    const { call, play, rows } = await watching('GAIN');
    await call('watch.setTriggers', { path: 'gain', triggers: [trigger] });
    const { firings } = await play([4, 12, null, 12, 16, 0, 12]);
    const markers = await rows({ ops: ['marker'] });
    expect(markers.map(brief)).toEqual(marks.map((text) => `marker GAIN GAIN ${text}`));
    expect(firings.map(({ id }) => id)).toEqual(markers.map(({ id }) => id));
  });

  it('stops the polling at the sample that fired it, and is refused if it could never be read', async () => {
    const { call, play, probe } = await watching('MODE');
    const set = (value: string) =>
      call('watch.setTriggers', { path: 'MODE', triggers: [{ when: 'equals', value, stop: true }] });
    await expect(set('Walk')).rejects.toThrow(/not one of its labels/);
    await set('Run');
    expect((await play([0, 1, 0, 0])).ended).toEqual({
      by: 'trigger',
      text: 'Stopped, since MODE equals Run (Standby → Run).',
    });
    expect(probe.log).toHaveLength(2);
  });
});

describe('a trigger that takes a snapshot', () => {
  it('reads what is harmless at that moment, and names it after the cause', async () => {
    const { call, play, probe } = await watching('MODE');
    await call('watch.setTriggers', { path: 'MODE', triggers: [{ when: 'changes', snapshot: true }] });
    await play([0, 1]);
    expect(await call('snapshots.list', {})).toMatchObject([{ name: 'MODE changes (Standby → Run)' }]);
    expect(probe.log).toContain('r 03 x1');
    expect(probe.log).not.toContain('r 07 x1');
  });
});

describe('the stored list', () => {
  async function reopenedWith(change: (text: string) => string) {
    const lamp = await watching('HOT');
    const file = lamp.at(`home/watches/${readdirSync(lamp.at('home/watches'))[0]}`);
    writeFileSync(file, change(readFileSync(file, 'utf8')));
    await lamp.call('watch.start', {});
    await lamp.call('session.open', { file: lamp.at('chip.bench.yaml') });
    return { ...lamp, file };
  }

  it('comes back, and the polling does not', async () => {
    const { state } = await reopenedWith((text) => text);
    expect(await state()).toMatchObject({ running: false, rate: 1000, items: [{ name: 'HOT' }] });
  });

  it('of version 1 opens, and keeps what the map no longer has', async () => {
    const { state } = await reopenedWith(() => readFileSync('test/fixtures/watch-v1/list.json', 'utf8'));
    expect(await state()).toMatchObject({
      rate: 50,
      items: [
        { triggers: [{ text: 'equals Run', stop: true }] },
        { triggers: [{ text: 'is above 2 dB' }, { text: 'changes', snapshot: true }] },
        { name: 'GONE', skipped: 'the map no longer has it.' },
      ],
    });
  });

  it('of a newer version is reported, and left as it is', async () => {
    const { call, file } = await reopenedWith((text) => text.replace('"version": 1', '"version": 2'));
    expect((await call('session.problems', {})).at(-1)?.message).toMatch(/version 2.*Update Regbench/);
    await call('watch.add', { paths: ['MODE'] });
    expect(readFileSync(file, 'utf8')).toContain('"version": 2');
  });
});

describe('the history', () => {
  it('keeps the newest samples only, and a thinned plot still shows a spike of one', () => {
    const [timeline, series, total] = [new Timeline(), new Series(8), WATCH_LIMITS.history + 500];
    for (let i = 0; i < total; i++) series.set(timeline.add(i), { width: 8 }, 7n);
    expect([timeline.first, timeline.timeOf(timeline.first), timeline.nearest(600.4)]).toEqual([
      500, 500, 600,
    ]);
    const property = fc.property(
      fc.integer({ min: 500, max: total - 1 }),
      fc.constantFrom(0n, 255n),
      (at, spike) => {
        series.set(at, { width: 8 }, spike);
        const { times, levels } = series.thin(timeline, [500, 30_000, 99_999, total]);
        series.set(at, { width: 8 }, 7n);
        expect(times[levels.indexOf(Number(spike))]).toBe(at);
        expect(times.length).toBeLessThan(12);
      },
    );
    fc.assert(property, { seed: 6, numRuns: 20 });
  });
});
