import { describe, expect, it } from 'vitest';
import { attach, I2C, simulate } from './attach';
import { benchOf, chip, field, group, register } from './benches';

const bytes = chip([
  group('Main', [register('A', 1, [], 0x11n), register('B', 2, [], 0x22n), register('C', 4, [], 0x44n)]),
]);
const wide = (width: number) => chip([group('Main', [register('W', 5, [], 0x123n, width)])]);

describe('I2C', () => {
  it('does not acknowledge an absent address', async () => {
    const { i2c } = (await simulate(bytes)).bridge;
    await expect(i2c!.write(0x49, Uint8Array.of(1, 0))).rejects.toMatchObject({
      fault: 'nack',
      reached: 'no',
    });
    expect([await i2c!.probe(0x48, 'quick-write'), await i2c!.probe(0x49, 'read-byte')]).toEqual([
      'present',
      'absent',
    ]);
  });

  it('moves on to the next address only where the bench allows bursts', async () => {
    expect(await (await simulate(bytes)).read(1, 2)).toEqual([0x11, 0x11]);
    const sim = await simulate(bytes, { wiring: { ...I2C, autoIncrement: true } });
    await sim.write(2, 0xaa, 0xbb, 0xcc);
    expect(await sim.read(1, 4)).toEqual([0x11, 0xaa, 0, 0xcc]);
  });

  it('takes a burst from a bit of the address', async () => {
    const sim = await simulate(bytes, {
      wiring: { i2c: { address: 0x48, autoIncrementBit: 7 }, autoIncrement: true },
    });
    expect([await sim.read(1, 2), await sim.read(0x81, 2)]).toEqual([
      [0x11, 0x11],
      [0x11, 0x22],
    ]);
  });

  it('follows the orders of address and data bytes, and keeps its pointer', async () => {
    const sim = await simulate(wide(16), {
      wiring: { ...I2C, addressBytes: 2, addressByteOrder: 'little', byteOrder: 'little' },
    });
    await sim.write(5, 0);
    expect(await sim.read([], 2)).toEqual([0x23, 0x01]);
  });

  it("wraps a burst write at the end of an EEPROM's page, and lays a virtual register over it", async () => {
    const memories = {
      'Chip.Main.Rom': {
        address: 0x10,
        words: 8,
        width: 8,
        pageWords: 4,
        registers: { ID: { address: 0x14, width: 16 } },
      },
    };
    const sim = await simulate(bytes, {
      wiring: { ...I2C, autoIncrement: true },
      memories,
      sim: { initial: { ID: 0x1234 } },
    });
    await sim.write(0x12, 1, 2, 3);
    expect([await sim.read(0x10, 6), await sim.peek(0x14, '', 16)]).toEqual([
      [3, 0, 1, 2, 0x12, 0x34],
      0x1234,
    ]);
  });

  it('refuses a transfer over its limit', async () => {
    const sim = await simulate(bytes, { sim: { maxTransfer: 4 } });
    await expect(sim.read(1, 5)).rejects.toThrow('over the limit of 4');
  });
});

describe('SPI', () => {
  const on = (spi: object, device = bytes, more = {}) => simulate(device, { wiring: { spi, ...more } });

  it('decodes an ST frame, with its burst bit and dummy bytes', async () => {
    const sim = await on({ preset: 'st-increment', dummyBytes: 1 });
    await sim.frame(0x01, 0x77);
    expect(await sim.frame(0xc1, 0, 0, 0)).toEqual([0, 0, 0x77, 0x22]);
    expect(await sim.frame(0x81, 0, 0, 0)).toEqual([0, 0, 0x77, 0x77]);
  });

  it('gives the command what the data leaves of a 24-bit frame', async () => {
    expect(await (await on({ preset: 'ti-24' }, wide(16))).frame(0x85, 0, 0)).toEqual([0, 0x01, 0x23]);
    expect(await (await on({ preset: 'ti-24' })).frame(0x80, 0x02, 0)).toEqual([0, 0, 0x22]);
  });

  it('reverses the whole command and each data byte when the low bit goes first', async () => {
    const sim = await on({ preset: 'adi-16', bitOrder: 'lsb' }, wide(16));
    expect(await sim.frame(0xa0, 0x01, 0, 0)).toEqual([0, 0, 0x80, 0xc4]);
  });

  it('packs a 7-bit command and 9 bits of data', async () => {
    const sim = await on({ commandBits: 7 }, wide(9));
    expect(await sim.frame(0x8a, 0)).toEqual([0x01, 0x23]);
    await sim.frame(0x0b, 0x55);
    expect(await sim.peek(5, '', 9)).toBe(0x155);
  });

  it('answers in the next frame', async () => {
    const sim = await on({ commandBits: 8, readInNextFrame: true, idleFrame: 0xffff });
    expect([await sim.frame(0x81, 0), await sim.frame(0x82, 0), await sim.frame(0xff, 0xff)]).toEqual([
      [0, 0],
      [0, 0x11],
      [0, 0x22],
    ]);
  });

  it('floats high at a chip select with no chip', async () => {
    expect(await (await on({ commandBits: 8, chipSelect: 1 })).frame(0x81, 0)).toEqual([0xff, 0xff]);
  });
});

describe('the memory bus', () => {
  const ram = {
    name: 'RAM',
    address: 0x1000n,
    width: 32,
    words: 4 * 1024 * 1024,
    access: 'read-write',
  } as const;
  const soc = chip(
    [
      group('Main', [register('A', 0, [], 0x11223344n, 32), register('B', 5, [], 0x55n)], {
        memories: [ram],
      }),
    ],
    { addressUnit: 'byte' },
  );

  it('reaches parts of a register, and several registers, with any size', async () => {
    const memory = (await simulate(soc, { wiring: {} })).bridge.memory!;
    await memory.write(1n, 1, [0xaan], 'Chip');
    expect(await memory.read(0n, 8, 1, 'Chip')).toEqual([0x5500_1122aa44n]);
    expect(await memory.read(0n, 2, 2, 'Chip')).toEqual([0xaa44n, 0x1122n]);
  });

  it('holds the last words of a 16 MB memory', async () => {
    const sim = await simulate(soc, { wiring: {} });
    const end = 0x1000 + 4 * ram.words;
    await sim.bridge.memory!.write(BigInt(end - 8), 4, [1n, 0xffffffffn, 3n], 'Chip');
    expect(await sim.bridge.memory!.read(BigInt(end - 12), 4, 4, 'Chip')).toEqual([0n, 1n, 0xffffffffn, 0n]);
    expect(await sim.peek(end - 8, '', 32)).toBe(1);
  });
});

describe('the bridges of one bench', () => {
  it('share each register, with the rights of each interface', async () => {
    const locked = chip([group('Main', [register('A', 1), register('ID', 2, [field('F', 0, 8, 'RO')])])]);
    const interfaces = {
      probe: { bridge: 'second', backdoor: true },
      monitor: { bridge: 'second', spi: { commandBits: 8 }, rights: 'RO' },
    };
    const bench = benchOf(locked, {
      bridges: { sim: { type: 'simulator' }, second: { type: 'simulator' } },
      devices: { Chip: { bridge: 'sim', ...I2C, interfaces } },
    });
    const current = () => bench;
    const first = await attach(current);
    await first.write(1, 0x5a);
    const second = await attach(current, 'second');
    await second.frame(0x01, 0xff);
    await second.bridge.memory!.write(2n, 1, [9n], 'Chip');
    expect([await second.frame(0x81, 0), await first.read(2)]).toEqual([[0, 0x5a], [9]]);
  });

  it('keep their values when the bench changes, and obey its new overrides', async () => {
    let bench = benchOf(bytes, { devices: { Chip: I2C } });
    const sim = await attach(() => bench);
    await sim.write(1, 0x0f);
    bench = benchOf(bytes, { devices: { Chip: I2C }, overrides: { A: { access: 'W1C' } } });
    await sim.write(1, 0x01);
    expect(await sim.read(1)).toEqual([0x0e]);
  });
});
