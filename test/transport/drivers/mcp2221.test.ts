import { describe, expect, it } from 'vitest';
import type { BusKind, Driver } from '../../../electron/transport/bus';
import { driver, startBridge } from '../../../electron/transport/drivers/mcp2221';
import { contractChips } from '../../rigs/chips';
import { Mcp2221Model } from '../../rigs/mcp2221';
import { modelPort } from '../../rigs/usb-port';
import { ALL_FAULTS, connect, describeContract, faultOf } from '../contract';

const bytes = (...values: number[]) => Uint8Array.from(values);

function start(slowness = 0) {
  const chips = contractChips();
  const model = Object.assign(new Mcp2221Model(chips.i2c), { slowness });
  const port = modelPort('MCP2221', (report) => model.answer(report));
  const open: Driver['open'] = (settings, context) =>
    startBridge(port, driver.settings.parse(settings), context);
  return { ...chips, ...port, model, open, settings: {}, stop: () => undefined };
}

async function attach(settings = {}, needs: BusKind[] = ['i2c']) {
  const rig = start();
  const { bridge, lost } = await connect(driver, settings, needs, rig.open);
  return { ...rig, bridge, lost, bus: bridge.i2c!, pins: bridge.pins! };
}

describeContract({
  title: 'mcp2221 on a model of its reports',
  driver,
  buses: ['i2c'],
  faults: ALL_FAULTS,
  faultOffsets: [0, 64],
  start: () => start(2),
});

describe('I2C on an MCP2221', () => {
  it('sets the clock on connecting, and does not cancel an engine that has never run', async () => {
    const { model, bridge } = await attach({ i2cClockHz: 400_000 });
    expect(model.reports).toEqual([[0x10], [0x10], [0x10, 0, 0, 0x20, 28]]);
    expect([bridge.identity, model.state]).toEqual(['MCP2221, firmware 1.2', 0]);
    expect((await attach({ i2cClockHz: 47_000 })).model.divider).toBe(254);
  });

  it('reads with a repeated start', async () => {
    const { model, bus, i2c } = await attach();
    model.reports.length = 0;
    await bus.read(0x50, bytes(0x12, 0x34), 2);
    expect(model.reports).toEqual([
      [0x10],
      [0x94, 2, 0, 0xa0, 0x12, 0x34],
      [0x10],
      [0x93, 2, 0, 0xa1],
      [0x40],
    ]);
    expect(i2c.log.map(({ direction, restart }) => [direction, restart])).toEqual([
      ['write', false],
      ['read', true],
    ]);
  });

  it('does not call a write good when the chip refused a byte of it', async () => {
    const { bus, narrow } = await attach();
    narrow.write = (byte) => byte !== 0xbb;
    expect(await faultOf(bus.write(0x48, bytes(1, 0xaa, 0xbb)))).toMatchObject({
      fault: 'nack',
      reached: 'maybe',
    });
    expect((await faultOf(bus.write(0x48, bytes(1, 0xbb)))).reached).toBe('maybe');
    expect(await bus.write(0x48, bytes(1, 0xaa))).toBe('ok');
  });

  it('says so when connecting ends a write that an earlier program left open', async () => {
    const { model, open, i2c } = start();
    model.answer(bytes(0x94, 2, 0, 0x90, 1, 0xaa));
    const { warnings } = await connect(driver, {}, ['i2c'], open);
    expect([warnings, i2c.busy]).toEqual([[expect.stringContaining('may have taken part')], false]);
    expect((await connect(driver, {}, ['i2c'], open)).warnings).toEqual([]);
  });

  it('starts nothing on a bus that is held low, and works once it is free', async () => {
    const { bus, model, i2c, lost } = await attach();
    model.lines.sda = 0;
    expect(await faultOf(bus.write(0x48, bytes(1, 2)))).toMatchObject({
      what: 'SDA is low on an idle bus',
      reached: 'no',
    });
    expect(i2c.log).toEqual([]);
    model.lines.sda = 1;
    expect([await bus.probe(0x48, 'read-byte'), lost]).toEqual(['present', []]);
  });

  it('cancels a transfer that never ends, and does not send it again', async () => {
    const { bus, model } = await attach({ timeout: '30ms' });
    model.slowness = Infinity;
    expect(await faultOf(bus.write(0x48, bytes(1, 2)))).toMatchObject({ fault: 'timeout', reached: 'maybe' });
    expect((await faultOf(bus.read(0x48, bytes(), 4))).fault).toBe('timeout');
    expect(model.reports.filter(([command]) => command === 0x90)).toHaveLength(1);
    model.slowness = 0;
    expect([...(await bus.read(0x48, bytes(1), 1))]).toEqual([2]);
  });

  it('refuses a write that does not fit one report', async () => {
    const { bus, i2c } = await attach();
    expect((await faultOf(bus.write(0x48, new Uint8Array(61)))).fault).toBe('unsupported');
    expect(i2c.log).toEqual([]);
  });
});

describe('the pins of an MCP2221', () => {
  it('become GPIOs one at a time, without moving the others', async () => {
    const { pins, model } = await attach({}, ['pins']);
    expect(model.reports).toEqual([[0x10]]);
    await pins.set(0, 'low');
    expect(model.pins).toEqual([0x00, 0x13, 0x11, 0x11]);
    await pins.set(0, 'high');
    await pins.set(2, 'release');
    expect(model.pins).toEqual([0x10, 0x13, 0x08, 0x11]);
    model.inputs[2] = 0;
    expect([await pins.get(0), await pins.get(2)]).toEqual(['high', 'low']);
    await pins.set(0, 'release');
    expect(model.pins[0]).toBe(0x18);
  });

  it('stay as they are if a change of job would move the voltage of a DAC output', async () => {
    const { pins, model } = await attach({}, ['pins']);
    model.designate([0x12, 0x13, 0x03, 0x00]);
    model.dac = 0x68;
    expect((await faultOf(pins.set(0, 'low'))).what).toContain('voltage on GP2');
    expect([await pins.set(3, 'high'), model.dac, model.pins[0]]).toEqual(['ok', 0x68, 0x12]);
    expect([await pins.set(2, 'release'), await pins.set(0, 'low')]).toEqual(['ok', 'ok']);
  });

  it('give no level while they have another job', async () => {
    const { pins, lost } = await attach({}, ['pins']);
    expect((await faultOf(pins.get(1))).message).toMatch(/GP1 is not a GPIO yet\. Release the pin first/);
    expect([pins.refuses(4), lost]).toEqual([expect.stringContaining('0 to 3'), []]);
  });
});
