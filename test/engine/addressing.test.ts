import { describe, expect, it } from 'vitest';
import { BusError } from '../../electron/transport/bus-error';
import { openProbe } from './probe';

async function bytesFor(device: object, register: object, value: string | number) {
  const { probe, write, read } = await openProbe({
    map: [{ name: 'R', address: 0x10, ...register }],
    device,
  });
  await write({ R: value });
  await read('R');
  return probe.log;
}

describe('I2C framing', () => {
  it.each([
    [{}, ['w 10 11 22 33 44', 'r 10 x4']],
    [{ byteOrder: 'little' }, ['w 10 44 33 22 11', 'r 10 x4']],
    [{ busWidth: 16 }, ['w 10 11 22', 'w 11 33 44', 'r 10 x2', 'r 11 x2']],
    [{ busWidth: 16, wordOrder: 'little' }, ['w 10 33 44', 'w 11 11 22', 'r 10 x2', 'r 11 x2']],
    [
      { busWidth: 16, transferOrder: 'descending', addressing: 'byte' },
      ['w 12 33 44', 'w 10 11 22', 'r 12 x2', 'r 10 x2'],
    ],
    [
      { busWidth: 8, autoIncrement: true, i2c: { address: 0x49, autoIncrementBit: 7 } },
      ['w 90 11 22 33 44', 'r 90 x4'],
    ],
    [{ addressBytes: 2, offset: 0x1200 }, ['w 12 10 11 22 33 44', 'r 12 10 x4']],
    [{ addressBytes: 4, addressByteOrder: 'little' }, ['w 10 00 00 00 11 22 33 44', 'r 10 00 00 00 x4']],
    [{ addressBytes: 0, offset: -0x10 }, ['w 11 22 33 44', 'r  x4']],
    [{ offset: 0x20, groups: { Main: { offset: 0x40 } } }, ['w 70 11 22 33 44', 'r 70 x4']],
    [{ i2c: { address: 0x49, repeatedStart: false } }, ['w 10 11 22 33 44', 'w 10', 'r  x4']],
  ])('%j', async (device, log) => {
    expect(await bytesFor(device, { width: 32 }, '0x11223344')).toEqual(log);
  });

  it('puts the words of a wide register together again', async () => {
    const { probe, read } = await openProbe({
      map: [{ name: 'R', address: 0, width: 32 }],
      device: { busWidth: 16, wordOrder: 'little', addressing: 'byte' },
    });
    probe.bytes.set([0x33, 0x44, 0x11, 0x22]);
    expect((await read('R')).raw).toBe('0x11223344');
  });

  it('calls a wide write unknown when only its first word arrived', async () => {
    const { probe, write, records } = await openProbe({
      map: [{ name: 'R', address: 0, width: 24 }],
      device: { busWidth: 8 },
    });
    probe.before = (entry) =>
      entry.startsWith('w 01') && Promise.reject(new BusError('nack', 'no ACK', 'Check power.', 'no'));
    await expect(write({ R: 0x010203 })).rejects.toThrow('only partly written');
    expect(records).toMatchObject([{ status: 'unknown', bus: [{ sent: '00 01' }, { sent: '01 02' }] }]);
  });
});

describe('a map that counts words of 16 bits', () => {
  it('has its own addresses on an I2C wire', async () => {
    const register = '<register><name>R</name><addressOffset>0x90</addressOffset><size>32</size></register>';
    const block = `<addressBlock><name>B</name><baseAddress>0</baseAddress><range>256</range><width>16</width>${register}</addressBlock>`;
    const map = `<component><name>Chip</name><memoryMaps><memoryMap><name>M</name>${block}<addressUnitBits>16</addressUnitBits></memoryMap></memoryMaps></component>`;
    const { probe, write } = await openProbe({ map });
    await write({ R: 0x11223344 });
    expect(probe.log).toEqual(['w 90 11 22', 'w 91 33 44']);
  });
});

describe('SPI framing', () => {
  it.each([
    [{ preset: 'st-bosch' }, 8, ['spi 10 5a', 'spi 90 00']],
    [{ preset: 'st-bosch', dummyBytes: 1 }, 8, ['spi 10 5a', 'spi 90 00 00']],
    [{ preset: 'adi-16' }, 8, ['spi 00 10 5a', 'spi 80 10 00']],
    [{ preset: 'ti-24' }, 8, ['spi 00 10 5a', 'spi 80 10 00']],
    [{ preset: 'ti-24' }, 16, ['spi 10 00 5a', 'spi 90 00 00']],
    [{ commandBits: 8, readLevel: 0 }, 8, ['spi 90 5a', 'spi 10 00']],
    [{ commandBits: 8, readWriteBit: 0, addressShift: 1 }, 8, ['spi 20 5a', 'spi 21 00']],
    [
      { commandBits: 16, readWriteBit: 8, addressBits: 8, fixedBits: 0x4000 },
      8,
      ['spi 40 10 5a', 'spi 41 10 00'],
    ],
    [{ preset: 'adi-16', bitOrder: 'lsb' }, 16, ['spi 08 00 00 5a', 'spi 08 01 00 00']],
    [{ commandBits: 6 }, 10, ['spi 40 5a', 'spi c0 00']],
    [{ preset: 'st-bosch', readInNextFrame: true }, 8, ['spi 10 5a', 'spi 90 00', 'spi 90 00']],
    [
      { preset: 'st-bosch', readInNextFrame: true, idleFrame: 0xffff },
      8,
      ['spi 10 5a', 'spi 90 00', 'spi ff ff'],
    ],
  ])('%j with %i data bits', async (spi, width, log) => {
    expect(await bytesFor({ spi }, { width }, 0x5a)).toEqual(log);
  });

  it.each([
    [{ preset: 'st-bosch', dummyBytes: 1 }, 8, [[0xff, 0xff, 0x42]], '0x42'],
    [{ preset: 'st-bosch', bitOrder: 'lsb' }, 8, [[0xff, 0x80]], '0x1'],
    [{ commandBits: 6 }, 10, [[0xfe, 0x42]], '0x242'],
    [
      { preset: 'st-bosch', readInNextFrame: true },
      8,
      [
        [0, 0x11],
        [0, 0x42],
      ],
      '0x42',
    ],
  ])('%j finds the data in the reply', async (spi, width, replies, raw) => {
    const { probe, read } = await openProbe({ map: [{ name: 'R', address: 1, width }], device: { spi } });
    probe.spiReplies = replies;
    expect((await read('R')).raw).toBe(raw);
  });

  it('sets the auto-increment bit only in a burst, and calls writes sent', async () => {
    const map = [
      { name: 'A', address: 1 },
      { name: 'B', address: 2 },
    ];
    const { probe, call, write } = await openProbe({
      map,
      device: { spi: { preset: 'st-increment' }, autoIncrement: true },
    });
    await call('registers.readAll', {});
    expect((await write({ A: 1 })).written[0]?.status).toBe('sent');
    expect(probe.log).toEqual(['spi c1 00 00', 'spi 01 01']);
  });

  it('never lets an address spill into the read/write bit', async () => {
    const { probe, write } = await openProbe({
      map: [{ name: 'R', address: 0x80 }],
      device: { spi: { preset: 'st-bosch' } },
    });
    await expect(write({ R: 1 })).rejects.toThrow('does not fit in 7 bits');
    expect(probe.log).toEqual([]);
  });

  it('does not pop a FIFO twice to fetch data from the next frame', async () => {
    const { read } = await openProbe({
      map: [{ name: 'FIFO', address: 1 }],
      device: { spi: { preset: 'st-bosch', readInNextFrame: true } },
      rest: { overrides: { FIFO: { readEffect: 'modify' } } },
    });
    await expect(read('FIFO')).rejects.toThrow('Give the SPI idleFrame');
  });
});

describe('memory-mapped registers', () => {
  const register = (name: string, offset: number, size: number, more = '') =>
    `<register><name>${name}</name><addressOffset>${offset}</addressOffset><size>${size}</size>${more}</register>`;
  const svd = (...registers: string[]) =>
    `<device><name>Chip</name><peripherals><peripheral><name>P</name><baseAddress>0x80001000</baseAddress><registers>${registers.join('')}</registers></peripheral></peripherals></device>`;

  it('are accessed at their own size, in words of 32 bits at most', async () => {
    const { probe, write } = await openProbe({
      map: svd(register('B', 1, 8), register('Q', 8, 64)),
      device: { i2c: undefined },
    });
    await write({ B: 0x80, Q: '0x8877665544332211' });
    expect(probe.log).toEqual(['mw 80001001/1 80', 'mw 80001008/4 44332211', 'mw 8000100c/4 88776655']);
  });

  it('are skipped in bulk when another view of the address is changed by a read', async () => {
    const map = svd(
      register('FIFO', 0, 32, '<readAction>modify</readAction>'),
      register('VIEW', 0, 32, '<alternateRegister>FIFO</alternateRegister>'),
    );
    const { probe, call } = await openProbe({ map, device: { i2c: undefined } });
    expect((await call('registers.readAll', {})).skipped).toHaveLength(2);
    expect(probe.log).toEqual([]);
  });
});

describe('interfaces', () => {
  const map = [
    { name: 'R', address: 1, fields: [{ name: 'F', lsb: 0, width: 4 }] },
    { name: 'S', address: 2, group: 'Aux' },
  ];

  it('are chosen by their rights, or by name', async () => {
    const device = {
      rights: 'RO',
      interfaces: { fast: { bridge: 'b', spi: { preset: 'st-bosch' }, rights: 'WO' } },
    };
    const { probe, other, write, call } = await openProbe({ map, device });
    probe.bytes[1] = 0xa0;
    await write({ F: 3 });
    expect([probe.log, other.log]).toEqual([['r 01 x1'], ['spi 01 a3']]);
    await expect(call('registers.read', { paths: ['R'], via: 'fast' })).rejects.toThrow('no right to read');
  });

  it('may differ for each group', async () => {
    const { probe, other, write } = await openProbe({ map, device: { groups: { aux: { bridge: 'b' } } } });
    await write({ R: 1, S: 2 });
    expect([probe.log, other.log]).toEqual([['w 01 01'], ['w 02 02']]);
  });

  it('include a back door, which ignores the access policy and is used for nothing else', async () => {
    const device = { interfaces: { swd: { bridge: 'b', offset: 0x100, backdoor: true } } };
    const { probe, other, call } = await openProbe({
      map,
      device,
      rest: { overrides: { R: { access: 'RO' } } },
    });
    other.bytes[0x101] = 0x50;
    await call('registers.poke', { values: [{ path: 'F', value: 2 }] });
    expect([probe.log, other.log]).toEqual([[], ['mr 101/1 x1', 'mw 101/1 52']]);
  });
});

describe('a bench that needs more than its bridge has', () => {
  it.each([
    [{ spi: { commandBits: 8, mode: 1 } }, 8, 'no SPI mode 1'],
    [{}, 512, 'carries 31 data bytes at a time, not 64'],
    [
      { addressBytes: 2, i2c: { address: 0x49, repeatedStart: true } },
      8,
      'no repeated start after 2 address bytes',
    ],
    [{ i2c: undefined }, 24, 'accesses of 1, 2, 4 bytes, not 3'],
  ])('is refused at connect: %j', async (device, width, reason) => {
    const opening = openProbe({
      map: [{ name: 'R', address: 1, width }],
      device,
      setUp: (p) => (p.limits.maxRestartPrefix = 1),
    });
    await expect(opening).rejects.toThrow(reason);
  });
});
