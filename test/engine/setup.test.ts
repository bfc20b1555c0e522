import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { PlanOrReason } from '../../src-shared/api/setup';
import { withSetting, type Setting, type Settings } from '../../src-shared/util/settings';
import { openEngine, openExample } from '../support/engine';
import { niCsv } from '../support/maps';
import { openProbe } from './probe';

const map = [{ name: 'CTRL', address: 1 }];
const text = (file: string) => readFileSync(file, 'utf8');
const changed = (settings: Settings, changes: Record<string, Setting | undefined>) =>
  Object.entries(changes).reduce((all, [key, value]) => withSetting(all, key.split('.'), value), settings);
const REAL = {
  bridges: { uno: { type: 'firmata', port: 'no-such-port' } },
  devices: { Chip: { i2c: { address: '0x48' } } },
};

describe('saving the setup', () => {
  it('gives a bare map a bench file beside it, and connects no real bridge', async () => {
    const { call, at } = await openEngine({ 'chip.csv': niCsv(map) }, 'chip.csv');
    const { settings, digest } = await call('setup.read', {});
    const state = await call('setup.save', { settings: { ...settings, ...REAL }, digest });
    expect(state).toMatchObject({
      connection: 'disconnected',
      bench: { file: at('chip.bench.yaml'), bare: false },
    });
    expect(text(at('chip.bench.yaml'))).toContain('  - path: chip.csv\n');
    expect(text(at('chip.bench.yaml'))).toContain('i2c: { address: 0x48 }');
  });

  it('replaces no file unasked, and names the map relative to the place that was chosen', async () => {
    const { call, at } = await openEngine({}, 'sensor.csv');
    const { settings, digest, ...draft } = await call('setup.read', {});
    expect(draft).toMatchObject({
      file: at('sensor-2.bench.yaml'),
      sibling: at('sensor.bench.yaml'),
      isNew: true,
    });
    await expect(call('setup.save', { settings, digest, file: draft.sibling })).rejects.toThrow(
      /exists already/,
    );
    await expect(
      call('setup.save', { settings, digest, file: at('sensor.csv'), replace: true }),
    ).rejects.toThrow(/no name for a bench/);
    await call('setup.save', { settings, digest, file: at('lab/a.bench.yaml') });
    expect(text(at('lab/a.bench.yaml'))).toContain('path: ../sensor.csv');
  });

  it('leaves the file alone when the settings are wrong, or when someone else has changed it', async () => {
    const { call, at } = await openExample();
    const file = at('sensor.bench.yaml');
    const original = text(file);
    const { settings, digest } = await call('setup.read', {});
    const wrong = changed(settings, { 'devices.Sensor.i2c.address': '0x90' });
    await expect(call('setup.save', { settings: wrong, digest })).rejects.toThrow(/Use 0x48/);
    appendFileSync(file, '# Mine\n');
    await expect(call('setup.save', { settings: { ...settings, name: 'B' }, digest })).rejects.toThrow(
      /has changed/,
    );
    await expect(call('setup.mark', { path: 'RH', marks: { unit: 'x' } })).rejects.toThrow(/has changed/);
    expect(text(file)).toBe(`${original}# Mine\n`);
  });

  it('keeps Windows line ends, and the connection when the bridges stay the same', async () => {
    const bench = '\ufeffmaps: chip.csv # ours\r\ndevices:\r\n  Chip: { i2c: { address: 0x48 } }\r\n';
    const { call, at, records } = await openEngine(
      { 'chip.csv': niCsv(map), 'a.bench.yaml': bench },
      'a.bench.yaml',
    );
    const { settings, digest } = await call('setup.read', {});
    await call('setup.save', { settings: changed(settings, { 'devices.Chip.i2c.address': '0x49' }), digest });
    expect(text(at('a.bench.yaml'))).toBe(bench.slice(1).replace('0x48', '0x49'));
    expect(records).toEqual([]);
  });

  it('does not rewrite a file whose encoding it can only guess', async () => {
    const bench = Buffer.from('maps: chip.csv # \xd1\xf2\xe5\xed\xe4\n', 'latin1');
    const { call, at } = await openEngine({ 'chip.csv': niCsv(map), 'a.bench.yaml': bench }, 'a.bench.yaml');
    await expect(call('setup.mark', { path: 'CTRL', marks: { unit: 'V' } })).rejects.toThrow(
      /Save it as UTF-8/,
    );
    expect(readFileSync(at('a.bench.yaml'))).toEqual(bench);
  });

  it('does not show simulated readings as those of the real chip that follows', async () => {
    const { call, read } = await openExample();
    await read('CHIP_ID');
    const { settings, digest } = await call('setup.read', {});
    await call('setup.save', { settings: changed(settings, { 'bridges.sim': REAL.bridges.uno }), digest });
    expect(await call('mirror.get', { paths: ['CHIP_ID'] })).toMatchObject([{ value: { state: 'unknown' } }]);
  });

  it('keeps a client on a socket inside its folder', async () => {
    const { engine, at } = await openEngine({ 'lab/chip.csv': niCsv(map) }, 'lab/chip.csv');
    const client = engine.client({ origin: 'api', folder: at('lab') });
    const { settings, digest } = await client.call('setup.read', {});
    for (const params of [
      { settings, file: '../a.bench.yaml' },
      { settings: { maps: '../sensor.csv' } },
      { settings: { ...settings, trace: { folder: '..' } } },
    ]) {
      await expect(client.call('setup.save', { ...params, digest })).rejects.toThrow(
        /outside the bench's folder/,
      );
    }
    expect([at('a.bench.yaml'), at('lab/chip.bench.yaml')].some(existsSync)).toBe(false);
  });
});

describe('trying settings', () => {
  it('puts each problem at its setting, and one in steps at its line', async () => {
    const { call } = await openExample();
    const { settings } = await call('setup.read', {});
    const problems = async (changes: Record<string, Setting>) =>
      (await call('setup.check', { settings: changed(settings, changes) })).problems;
    expect(await problems({})).toEqual([]);
    expect(await problems({ 'devices.Sensor.i2c': {}, 'pins.Reset.pin': 'D7' })).toMatchObject([
      { key: ['devices', 'Sensor', 'i2c', 'address'], missing: true },
      { key: ['pins', 'Reset', 'pin'], message: 'Expected a whole number from 0 to 255, not "D7".' },
    ]);
    expect(await problems({ 'bridges.sim': { type: 'firmata' } })).toMatchObject([
      { key: ['bridges', 'sim', 'port'], missing: true },
    ]);
    expect(
      await problems({ 'sequences.calibration.read': 'write CAL_INDEX $address\n\nread NOPE -> $data' }),
    ).toMatchObject([
      { key: ['sequences', 'calibration', 'read'], line: 3, message: expect.stringContaining('NOPE') },
    ]);
    expect(await problems({ maps: 'gone.csv' })).toMatchObject([
      { key: [], message: expect.stringContaining('gone.csv') },
    ]);
  });

  it('previews the bytes of a preset before a port is chosen, and sends nothing', async () => {
    const { call, records } = await openExample();
    const settings = changed((await call('setup.read', {})).settings, {
      'bridges.sim': { type: 'firmata' },
      'sequences.calibration': { preset: 'wide', index: 'CAL_INDEX', data: ['CAL_DATA_H', 'CAL_DATA_L'] },
    });
    const preview = await call('setup.preview', {
      settings,
      sequence: 'calibration',
      path: 'Sensor.Calibration.PRESS_CAL',
    });
    const sent = (of: PlanOrReason) => 'plan' in of && of.plan.steps[0]!.steps.map(({ bus }) => bus[0]!.sent);
    expect(sent(preview.read)).toEqual(['30 02', '32', '31']);
    expect(sent(preview.write)).toEqual(['30 02', '31 12', '32 34']);
    expect(preview.steps?.write).toBe(
      'write CAL_INDEX $address\nwrite CAL_DATA_H $data[15:8]\nwrite CAL_DATA_L $data[7:0]\n',
    );
    expect(records).toEqual([]);
  });

  it('describes every type of bridge, with a title for each setting', async () => {
    const types = await (await openExample()).call('setup.bridgeTypes', {});
    expect(types.find(({ type }) => type === 'firmata')?.schema).toMatchObject({
      required: ['port'],
      properties: { baudRate: { default: 57_600 } },
    });
    for (const { schema } of types)
      for (const setting of Object.values(schema.properties!)) expect(setting).toHaveProperty('title');
  });

  it('tests through the connection that has the bridge, and addresses no register', async () => {
    const { call, probe, records } = await openProbe({ map });
    const { settings } = await call('setup.read', {});
    expect(await call('setup.test', { settings, bridge: 'a' })).toEqual({
      identity: 'probe',
      addresses: [{ address: '0x49', state: 'absent', devices: ['Chip'] }],
      warnings: [],
    });
    expect(records.map(({ op }) => op)).toEqual(['scan']);
    expect(probe.take()).toEqual([]);
  });

  it('scans while the address is still missing', async () => {
    const { call, probe } = await openProbe({ map });
    await call('session.disconnect', {});
    const settings = changed((await call('setup.read', {})).settings, { 'devices.Chip.i2c': {} });
    expect(await call('setup.scan', { settings, bridge: 'a' })).toMatchObject({ bridge: 'a', last: '0x77' });
    expect([...probe.context!.needs]).toEqual(['i2c']);
    expect((await call('setup.test', { settings, bridge: 'a' })).warnings).toEqual([
      expect.stringContaining('No chip was probed'),
    ]);
  });
});

describe('marking', () => {
  it('changes what a write does to a neighbour, with the connection kept', async () => {
    const fields = [
      { name: 'FLAG', lsb: 0, width: 1 },
      { name: 'MODE', lsb: 1, width: 7 },
    ];
    const { call, probe, write, at } = await openProbe({ map: [{ name: 'CTRL', address: 1, fields }] });
    const before = text(at('chip.bench.yaml'));
    probe.bytes[1] = 1;
    await call('setup.mark', { path: 'FLAG', marks: { access: 'W1C' } });
    expect(text(at('chip.bench.yaml'))).toBe(
      `${before}\noverrides:\n  Chip.Main.CTRL.FLAG: { access: W1C }\n`,
    );
    await write({ MODE: 1 });
    expect(probe.take()).toEqual(['w 01 02']);
    expect((await call('setup.marks', { path: 'CTRL' })).current).not.toHaveProperty('access');
    await call('setup.mark', { path: 'FLAG', marks: null });
    expect(text(at('chip.bench.yaml'))).toBe(before);
  });

  it('edits the entry that a path already has, and moves it past one that would undo it', async () => {
    const overrides = { CTRL: { unit: 'V' }, 'Chip.*': { volatile: true } };
    const { call } = await openProbe({ map, rest: { overrides } });
    const keys = async () => Object.keys((await call('setup.read', {})).settings.overrides!);
    await call('setup.mark', { path: 'Chip.Main.CTRL', marks: { scale: '0.10' } });
    expect(await keys()).toEqual(['CTRL', 'Chip.*']);
    await call('setup.mark', { path: 'CTRL', marks: { volatile: false } });
    expect(await keys()).toEqual(['Chip.*', 'CTRL']);
    expect((await call('setup.marks', { path: 'CTRL' })).current).toMatchObject({
      volatile: false,
      scale: '0.1',
      unit: 'V',
    });
  });
});

describe("a map's question", () => {
  it('is answered in the bench file, and moves the registers', async () => {
    const csv = niCsv([{ name: 'CTRL', address: 0x12 }]).replace('Main,0x0', 'Main,0x10');
    const { call, at } = await openEngine(
      { 'chip.csv': csv, 'a.bench.yaml': 'maps:\n  - chip.csv\n' },
      'a.bench.yaml',
    );
    expect((await call('map.detail', { path: 'CTRL' })).address).toBe('0x22');
    await call('setup.answer', { entry: 0, option: 'groupAddress', value: 'ignore' });
    expect((await call('map.detail', { path: 'CTRL' })).address).toBe('0x12');
    expect(text(at('a.bench.yaml'))).toBe('maps:\n  - path: chip.csv\n    groupAddress: ignore\n');
  });
});
