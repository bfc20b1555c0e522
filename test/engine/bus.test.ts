import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { BusError } from '../../electron/transport/bus-error';
import type { Params } from '../../src-shared/api';
import { openExample } from '../support/engine';
import { scratch } from '../support/scratch';
import { openProbe, type Probe } from './probe';

const map = [{ name: 'CTRL', address: 1, fields: [{ name: 'A', lsb: 0, width: 4 }] }];

/** Makes the probe log its scan, in which 0x1a answers and a kernel driver owns 0x68. */
function scannable(probe: Probe) {
  const open = probe.open.bind(probe);
  probe.open = (context) => {
    const bridge = open(context);
    bridge.i2c!.probe = async (address, how) => {
      probe.log.push(`${how} ${address.toString(16)}`);
      await probe.before('probe');
      return address === 0x1a ? 'present' : address === 0x68 ? 'claimed' : 'absent';
    };
    return bridge;
  };
}

const range = (from: number, to: number, how: string) =>
  Array.from({ length: to - from + 1 }, (_, i) => `${how} ${(from + i).toString(16)}`);

describe('scanning I2C', () => {
  it('probes the addresses that i2cdetect does, in its way, and marks those that are named or claimed', async () => {
    const { call, probe, records } = await openProbe({ map, setUp: scannable });
    expect((await call('bus.scan', {})).addresses).toEqual([
      { address: '0x1a', state: 'present', devices: [] },
      { address: '0x49', state: 'absent', devices: ['Chip'] },
      { address: '0x68', state: 'claimed', devices: [] },
    ]);
    expect(probe.take()).toEqual([
      ...range(0x08, 0x2f, 'quick-write'),
      ...range(0x30, 0x37, 'read-byte'),
      ...range(0x38, 0x4f, 'quick-write'),
      ...range(0x50, 0x5f, 'read-byte'),
      ...range(0x60, 0x77, 'quick-write'),
    ]);
    expect(records).toMatchObject([
      { op: 'scan', status: 'ok', text: '0x8 to 0x77, auto: 0x1a, 0x68 (claimed)' },
    ]);
  });

  it('makes no quick write in read-only mode, and never probes a reserved address', async () => {
    const { call, probe } = await openProbe({ map, setUp: scannable, options: { readOnly: true } });
    await expect(call('bus.scan', { method: 'auto' })).rejects.toThrow(/Read-only mode/);
    await expect(call('bus.scan', { first: 0 })).rejects.toThrow(/reserved/);
    await expect(call('bus.scan', { first: 0x20, last: 0x10 })).rejects.toThrow(/above the last/);
    await call('bus.scan', { first: '0x10', last: '0x12' });
    expect(probe.take()).toEqual(range(0x10, 0x12, 'read-byte'));
  });

  it('stops when it is cancelled, or when read-only mode comes on', async () => {
    const { call, probe, engine } = await openProbe({ map, setUp: scannable });
    probe.before = () => engine.session.jobs.cancel(engine.session.jobs.states[0]!.id);
    await expect(call('bus.scan', {})).rejects.toThrow('Cancelled');
    probe.before = () => engine.session.setModes({ readOnly: true });
    await expect(call('bus.scan', {})).rejects.toThrow(/read-only mode/i);
    expect(probe.take()).toEqual(['quick-write 8', 'quick-write 8']);
  });

  it('opens a bridge for the scan alone when the bench is not connected, but not one wired for SPI', async () => {
    const { call, other, probe, records } = await openProbe({ map, device: { spi: { preset: 'adi-16' } } });
    await call('session.disconnect', {});
    records.length = 0;
    await expect(call('bus.scan', { bridge: 'a' })).rejects.toThrow(/wired for SPI/);
    await call('bus.scan', { bridge: 'b' });
    expect([...other.context!.needs]).toEqual(['i2c']);
    expect(records.map(({ op, path }) => `${op} ${path}`)).toEqual(['connect b', 'scan b', 'disconnect b']);
    expect((await call('session.state', {})).connection).toBe('disconnected');
    expect(probe.take()).toEqual([]);
  });
});

describe('a raw transfer', () => {
  it('sends exactly the bytes given on each bus', async () => {
    const { call, probe } = await openProbe({ map });
    expect(await call('bus.transfer', { address: 0x49, send: '10, 0x2 ff' })).toMatchObject({ status: 'ok' });
    expect(await call('bus.transfer', { address: '0x49', send: [16], receive: 2 })).toMatchObject({
      received: '02 ff',
    });
    probe.spiReplies = [[0, 0x33]];
    expect(await call('bus.transfer', { bridge: 'a', bus: 'spi', send: '8f', receive: 1 })).toMatchObject({
      received: '00 33',
      status: 'sent',
    });
    await call('bus.transfer', {
      bridge: 'a',
      bus: 'memory',
      address: '0x1000',
      send: '0x80000001 0000002a',
    });
    expect(
      await call('bus.transfer', { bridge: 'a', bus: 'memory', address: 0x10, size: 2, receive: 1 }),
    ).toMatchObject({ received: 'ff02' });
    expect(probe.take()).toEqual([
      'w 10 02 ff',
      'r 10 x2',
      'spi 8f 00',
      'mw 1000/4 80000001 2a',
      'mr 10/2 x1',
    ]);
  });

  it.each([
    [{ address: 0x49, send: '1 255' }, /"1" is not a byte in hex/],
    [{ address: 0x49, send: '0x100' }, /does not fit/],
    [{ address: 0x49, send: [-1] }, /not a byte/],
    [{ address: 0x92, send: '00' }, /8-bit address.*Use 0x49/],
    [{ address: 0x49, send: ' ' }, /something to send/],
    [{ send: '00' }, /Give the I2C address/],
    [{ address: 0x49, send: '00', mode: 1 }, /has no mode/],
    [{ address: 0x49, send: '00 '.repeat(33) }, /at most 32 bytes in a write, not 33/],
    [{ address: 0x49, receive: 33 }, /at most 32 bytes in a read/],
    [{ bridge: 'a', bus: 'spi', mode: 1, send: '00' }, /no SPI mode 1/],
    [{ bridge: 'a', bus: 'memory', address: 0, size: 8, receive: 1 }, /1, 2, 4 bytes, not 8/],
    [{ bridge: 'a', bus: 'memory', address: 0, send: '0x1', receive: 1 }, /either writes or reads/],
    [{ bridge: 'c', address: 0x49, receive: 1 }, /No bridge is named "c"/],
  ] satisfies [Params<'bus.transfer'>, RegExp][])(
    'refuses %j and sends nothing',
    async (request, message) => {
      const { call, probe } = await openProbe({ map });
      await expect(call('bus.transfer', request)).rejects.toThrow(message);
      expect(probe.take()).toEqual([]);
    },
  );

  it('is allowed in read-only mode only when it cannot write', async () => {
    const { call, probe } = await openProbe({ map, options: { readOnly: true } });
    await expect(call('bus.transfer', { address: 0x49, send: '01', receive: 1 })).rejects.toThrow(
      /Read-only/,
    );
    await expect(call('bus.transfer', { bridge: 'a', bus: 'spi', receive: 1 })).rejects.toThrow(/Read-only/);
    await expect(
      call('bus.transfer', { bridge: 'a', bus: 'memory', address: 0, send: '0x1' }),
    ).rejects.toThrow(/Read-only/);
    await call('bus.transfer', { address: 0x49, receive: 1 });
    expect(probe.take()).toEqual(['r  x1']);
  });

  it('is in the trace file before the wire, and leaves no belief behind even when it is cut short', async () => {
    const traceFile = scratch()('trace.jsonl');
    const { call, probe, write, known, records } = await openProbe({ map, options: { traceFile } });
    await write({ CTRL: 5 });
    expect(await known('CTRL')).toMatchObject({ state: 'predicted' });
    let traced = '';
    probe.before = () => {
      traced = readFileSync(traceFile, 'utf8');
      throw new BusError('timeout', 'no reply', '', 'maybe');
    };
    await expect(call('bus.transfer', { address: 0x49, send: '01 c3' })).rejects.toThrow(
      'no reply on bridge "a"',
    );
    expect(traced).toContain('01 c3');
    expect(records.at(-1)).toMatchObject({ op: 'transfer', status: 'unknown' });
    expect(await known('CTRL')).toEqual({ state: 'unknown' });
  });
});

describe('named pins', () => {
  it('shows only what was driven or read on this connection', async () => {
    const { call, read } = await openExample();
    const pin = { name: 'Reset', bridge: 'sim', pin: 7 };
    expect(await call('pins.list', {})).toEqual([pin]);
    await call('pins.set', { name: 'reset', level: 'low' });
    await expect(read('CHIP_ID')).rejects.toThrow(/no ACK/);
    expect(await call('pins.read', { name: 'Reset' })).toEqual({ name: 'Reset', level: 'low' });
    expect(await call('pins.list', {})).toMatchObject([{ driven: 'low', read: { level: 'low' } }]);
    await call('pins.set', { name: 'Reset', level: 'release' });
    expect(await call('pins.list', {})).toEqual([{ ...pin, driven: 'release' }]);
    await call('session.disconnect', {});
    expect(await call('pins.list', {})).toEqual([pin]);
  });

  it('can be read but not driven in read-only mode', async () => {
    const { call, probe } = await openProbe({
      map,
      rest: { pins: { Vdd: { bridge: 'a', pin: 7 } } },
      options: { readOnly: true },
    });
    await expect(call('pins.set', { name: 'Vdd', level: 'high' })).rejects.toThrow(/read-only/);
    expect(await call('pins.read', { name: 'Vdd' })).toMatchObject({ level: 'low' });
    expect(probe.take()).toEqual([]);
  });
});
