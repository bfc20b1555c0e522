// What every bridge must do, whatever it is made of. A rig supplies the chips and the faults.

import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Bridge, BusKind, Driver, SpiLink } from '../../electron/transport/bus';
import { BusError } from '../../electron/transport/bus-error';
import { fromBytes, toBytes } from '../../src-shared/util/bits';
import { I2C_ADDRESS } from '../rigs/chips';
import type { Fault } from '../rigs/reply-path';
import { describeWith, type Need } from '../support/needs';

type Awaitable<T> = T | Promise<T>;
type DataBus = Exclude<BusKind, 'pins'>;
/** `narrow`, `wide` and `spi` are those of `contractChips`. `memory` is little-endian, from `memoryBase`. */
export type ChipName = 'narrow' | 'wide' | 'spi' | 'memory';

export interface Rig {
  /** The bridge's entry in a bench file, without `type` and `timeout`. */
  readonly settings: object;
  /** Replaces `driver.open`, for a driver whose USB or HID handle is supplied by the test. */
  open?: Driver['open'];
  /** Reads the chip behind the bridge's back. */
  peek(chip: ChipName, at: number, length: number): Awaitable<number[]>;
  poke(chip: ChipName, at: number, bytes: number[]): Awaitable<unknown>;
  /** How many bytes the chip has ever stored. With it, the suite checks that no write is repeated. */
  stored?(chip: ChipName): Awaitable<number>;
  inject?(fault: Fault): Awaitable<unknown>;
  /** Ends the fault: delivers what was held, and plugs the bridge back in. */
  heal?(): Awaitable<unknown>;
  stop(): Awaitable<unknown>;
}

export interface Contract {
  readonly title: string;
  readonly driver: Driver;
  readonly needs?: Need[];
  readonly buses: DataBus[];
  /** The faults that the rig can inject. */
  readonly faults?: Fault['kind'][];
  /** The values of `after` to try each fault with. Each must be less than the length of a reply to a read. */
  readonly faultOffsets?: number[];
  /** What a write resolves to. */
  readonly delivery?: 'ok' | 'sent';
  readonly spiLink?: SpiLink;
  /** The start of at least 4 KiB of RAM. */
  readonly memoryBase?: bigint;
  /** An address that the far side refuses. */
  readonly memoryHole?: bigint;
  /** One rig serves all the tests, each of which connects anew. */
  start(): Awaitable<Rig>;
}

/** For what should succeed, and for what should time out. No test needs a success within the short one. */
const [PATIENT, HASTY] = ['20s', '250ms'];

/** Opens a bridge as the engine does, and records what it reports. */
export async function connect(driver: Driver, settings: object, needs: BusKind[], open?: Driver['open']) {
  const [lost, warnings]: [string[], string[]] = [[], []];
  const bridge = await (open ?? driver.open.bind(driver))(
    driver.settings.parse({ timeout: PATIENT, ...settings }),
    { needs: new Set(needs), lost: (reason) => lost.push(reason), warn: (text) => warnings.push(text) },
  );
  return { bridge, lost, warnings };
}

let latest: Awaited<ReturnType<typeof connect>> | undefined;

/** `connect`, for one test. */
export async function connectForTest(driver: Driver, settings: object, ...needs: BusKind[]) {
  // As the engine does: a lost bridge holds its port until its closing has ended.
  if (latest?.lost.length) await latest.bridge.close();
  const session = (latest = await connect(driver, settings, needs));
  onTestFinished(() => session.bridge.close());
  const { i2c, spi, memory, pins } = session.bridge;
  return { ...session, i2c: i2c!, spi: spi!, memory: memory!, pins: pins! };
}

/** Stops the rig when the test ends. */
export async function forTest<T extends Pick<Rig, 'stop'>>(starting: Promise<T>) {
  const rig = await starting;
  onTestFinished(async () => {
    await rig.stop();
  });
  return rig;
}

export const ALL_FAULTS: Fault['kind'][] = ['timeout', 'late', 'fragment', 'noise', 'unplug'];

/** The BusError that `call` must end in. */
export async function faultOf(call: Promise<unknown>) {
  const outcome = await call.catch((error: unknown) => error);
  expect(outcome).toBeInstanceOf(BusError);
  return outcome as BusError;
}

const pattern = (length: number, seed: number) =>
  Array.from({ length }, (_, i) => (seed * 29 + i * 37 + (i >> 8)) & 0xff);

/** Reads and writes bytes of one chip in the same way on every kind of bus. */
function accessTo(bridge: Bridge, bus: DataBus, { spiLink = { mode: 0 }, memoryBase = 0n }: Contract) {
  const { i2c, spi, memory } = bridge;
  if (bus === 'i2c') {
    return {
      read: async (at: number, length: number) => [
        ...(await i2c!.read(I2C_ADDRESS.narrow, Uint8Array.of(at), length)),
      ],
      write: (at: number, bytes: number[]) => i2c!.write(I2C_ADDRESS.narrow, Uint8Array.of(at, ...bytes)),
    };
  }
  if (bus === 'spi') {
    const transfer = async (bytes: number[]) => [...(await spi!.transfer(spiLink, Uint8Array.from(bytes)))];
    return {
      read: async (at: number, length: number) =>
        (await transfer([0x80 | at, ...Array(length).fill(0)])).slice(1),
      write: (at: number, bytes: number[]) => transfer([at, ...bytes]).then(() => undefined),
    };
  }
  const size = memory!.sizes.includes(4) ? 4 : memory!.sizes[0]!;
  return {
    read: async (at: number, length: number) =>
      (await memory!.read(memoryBase + BigInt(at), size, length / size)).flatMap((word) => [
        ...toBytes(word, size, 'little'),
      ]),
    write: (at: number, bytes: number[]) =>
      memory!.write(memoryBase + BigInt(at), size, wordsOf(bytes, size)),
  };
}

const wordsOf = (bytes: number[], size: number) =>
  Array.from({ length: bytes.length / size }, (_, i) =>
    fromBytes(bytes.slice(i * size, (i + 1) * size), 'little'),
  );

export function describeContract(contract: Contract) {
  describeWith(contract.needs ?? [], `${contract.title} keeps the bridge contract`, () => {
    let rig: Rig;
    const opened: Bridge[] = [];
    const closeAll = () => Promise.all(opened.splice(0).map((bridge) => bridge.close()));
    beforeAll(async () => void (rig = await contract.start()));
    afterEach(async () => {
      await closeAll();
      await rig.heal?.();
    });
    afterAll(() => rig?.stop());

    for (const bus of contract.buses) {
      const chip = bus === 'i2c' ? 'narrow' : bus;
      const open = async (timeout = PATIENT) => {
        await closeAll();
        const session = await connect(
          contract.driver,
          { ...rig.settings, timeout },
          [bus],
          rig.open?.bind(rig),
        );
        opened.push(session.bridge);
        return { ...session, ...accessTo(session.bridge, bus, contract) };
      };
      const bench = { contract, chip, open, rig: () => rig } as const;
      describe(`${bus}`, () => {
        commonTests(bench);
        ({ i2c: i2cTests, spi: spiTests, memory: memoryTests })[bus](bench);
        faultTests(bench);
      });
    }
  });
}

interface Bench {
  contract: Contract;
  chip: ChipName;
  rig: () => Rig;
  open: (timeout?: string) => Promise<Awaited<ReturnType<typeof connect>> & ReturnType<typeof accessTo>>;
}

/** A bridge whose writes are only `sent` may still be at work when the call returns. */
const expectChip = (rig: Rig, chip: ChipName, at: number, bytes: number[]) =>
  expect.poll(() => rig.peek(chip, at, bytes.length)).toEqual(bytes);

function commonTests({ contract, chip, rig, open }: Bench) {
  it('writes to the chip once and reads what the chip holds', async () => {
    const before = await rig().stored?.(chip);
    const { read, write, lost, bridge } = await open();
    expect(bridge.identity).not.toBe('');
    const delivery = await write(0x10, [0x00, 0xff, 0x80, 0x7f]);
    if (chip !== 'spi') expect(delivery).toBe(contract.delivery ?? 'ok');
    await expectChip(rig(), chip, 0x10, [0x00, 0xff, 0x80, 0x7f]);
    if (before !== undefined) expect(await rig().stored?.(chip)).toBe(before + 4);
    await rig().poke(chip, 0x20, [0xf7, 0x0d, 0x0a, 0xf0]);
    expect(await read(0x20, 4)).toEqual([0xf7, 0x0d, 0x0a, 0xf0]);
    expect(lost).toEqual([]);
  });

  it('can be closed twice, then refuses work, and does not call that a loss', async () => {
    const { bridge, write, lost } = await open();
    await rig().poke(chip, 0x30, [1, 2, 3, 4]);
    await bridge.close();
    await bridge.close();
    expect(await faultOf(write(0x30, [9, 9, 9, 9]))).toMatchObject({ fault: 'disconnected', reached: 'no' });
    expect(await (await open()).read(0x30, 4)).toEqual([1, 2, 3, 4]);
    expect(lost).toEqual([]);
  });
}

function i2cTests({ rig, open }: Bench) {
  it('reaches a register with a two-byte address', async () => {
    const i2c = (await open()).bridge.i2c!;
    await i2c.write(I2C_ADDRESS.wide, Uint8Array.of(0x92, 0x34, 0xab, 0xcd));
    await expectChip(rig(), 'wide', 0x9234, [0xab, 0xcd]);
    const reading = i2c.read(I2C_ADDRESS.wide, Uint8Array.of(0x92, 0x34), 2);
    if (i2c.maxPrefix < 2) expect((await faultOf(reading)).fault).toBe('unsupported');
    else expect([...(await reading)]).toEqual([0xab, 0xcd]);
  });

  it('makes bursts of the sizes that it declares', async () => {
    const i2c = (await open()).bridge.i2c!;
    const [chip, prefix] = i2c.maxPrefix < 2 ? (['narrow', [0]] as const) : (['wide', [0, 0]] as const);
    const written = pattern(i2c.maxWrite - prefix.length, 1);
    await i2c.write(I2C_ADDRESS[chip], Uint8Array.from([...prefix, ...written]));
    await expectChip(rig(), chip, 0, written);
    const held = pattern(i2c.maxRead, 2);
    await rig().poke(chip, 0, held);
    expect([...(await i2c.read(I2C_ADDRESS[chip], Uint8Array.from(prefix), held.length))]).toEqual(held);
  });

  it('reports a NACK, never data, for an absent chip, and carries on', async () => {
    const { bridge, read, lost } = await open();
    await rig().poke('narrow', 0x40, [0x5a]);
    expect(await read(0x40, 1)).toEqual([0x5a]);
    const fault = await faultOf(bridge.i2c!.read(I2C_ADDRESS.absent, Uint8Array.of(0x40), 1));
    expect(fault).toMatchObject({ fault: 'nack', what: expect.stringContaining('0x21') });
    const outcome = await bridge
      .i2c!.write(I2C_ADDRESS.absent, Uint8Array.of(0x40, 1))
      .catch((e: BusError) => e.fault);
    expect(['sent', 'nack']).toContain(outcome);
    expect(await read(0x40, 1)).toEqual([0x5a]);
    expect(lost).toEqual([]);
  });

  it('probes addresses without storing anything', async () => {
    const i2c = (await open()).bridge.i2c!;
    const before = await rig().stored?.('narrow');
    for (const prefer of ['quick-write', 'read-byte'] as const) {
      expect(await i2c.probe(I2C_ADDRESS.narrow, prefer)).toBe('present');
      expect(await i2c.probe(I2C_ADDRESS.absent, prefer)).toBe('absent');
    }
    expect(await rig().stored?.('narrow')).toBe(before);
  });
}

function spiTests({ rig, open }: Bench) {
  it('keeps the chip selected through a frame of the size that it declares', async () => {
    const { bridge, read, write } = await open();
    const length = bridge.spi!.maxTransfer - 1;
    // The chip wraps round after 128 bytes.
    const bytes = Array.from({ length }, (_, i) => pattern(128, 3)[i % 128]!);
    await write(0, bytes);
    await expectChip(rig(), 'spi', 0, bytes.slice(0, 128));
    expect(await read(0, length)).toEqual(bytes);
  });
}

function memoryTests({ contract: { memoryBase = 0n, memoryHole }, rig, open }: Bench) {
  it('makes accesses of every size, and bursts of the length that it declares', async () => {
    const memory = (await open()).bridge.memory!;
    for (const size of memory.sizes) {
      const count = Math.min(memory.maxCount(size), 4096 / size);
      const bytes = pattern(count * size, size);
      await memory.write(memoryBase, size, wordsOf(bytes, size));
      await expectChip(rig(), 'memory', 0, bytes);
      expect(await memory.read(memoryBase, size, count)).toEqual(wordsOf(bytes, size));
    }
  });

  if (memoryHole === undefined) return;
  it('reports a refused address, never data, and carries on', async () => {
    const { bridge, read } = await open();
    await rig().poke('memory', 0x40, [1, 2, 3, 4]);
    expect((await faultOf(bridge.memory!.read(memoryHole, bridge.memory!.sizes[0]!, 1))).fault).toBe('nack');
    expect(await read(0x40, 4)).toEqual([1, 2, 3, 4]);
  });
}

function faultTests({ contract: { faults = [], faultOffsets = [0] }, chip, rig, open }: Bench) {
  const [FIRST, SECOND] = [pattern(4, 5), pattern(4, 6)];
  const prepare = async (fault: Fault, timeout?: string) => {
    await rig().poke(chip, 0x50, [...FIRST, ...SECOND]);
    const session = await open(timeout);
    await rig().inject!(fault);
    return session;
  };
  const expectRightOrFault = async (reading: Promise<number[]>, right: number[]) => {
    const outcome = await reading.catch((error: unknown) => error);
    if (!(outcome instanceof BusError)) expect(outcome).toEqual(right);
  };
  const expectReconnects = async () => {
    await rig().heal!();
    expect(await (await open()).read(0x54, 4)).toEqual(SECOND);
  };
  const offsetsFor = (kind: Fault['kind']) => (faults.includes(kind) ? faultOffsets : []);

  for (const _ of offsetsFor('fragment').slice(-1)) {
    it('puts together a reply that comes in fragments', async () => {
      const { read } = await prepare({ kind: 'fragment' });
      expect([await read(0x50, 4), await read(0x54, 4)]).toEqual([FIRST, SECOND]);
    });
  }

  for (const _ of offsetsFor('timeout').slice(-1)) {
    it('times out when replies stop, and never sends the write again', async () => {
      const before = await rig().stored?.(chip);
      const { read, write } = await prepare({ kind: 'timeout' }, HASTY);
      const fault = await faultOf(write(0x60, [1, 2, 3, 4]));
      expect(fault.fault).toBe('timeout');
      await rig().heal!();
      await expectRightOrFault(read(0x50, 4), FIRST);
      await expectReconnects();
      if (before === undefined) return;
      expect((await rig().stored!(chip)) - before).toBeLessThanOrEqual(fault.reached === 'no' ? 0 : 4);
    });
  }

  for (const after of offsetsFor('late')) {
    it(`never takes a reply that is late from byte ${after} for the next one`, async () => {
      const { read } = await prepare({ kind: 'late', after }, HASTY);
      expect((await faultOf(read(0x50, 4))).fault).toBe('timeout');
      const next = expectRightOrFault(read(0x54, 4), SECOND);
      await rig().heal!();
      await next;
      await expectRightOrFault(read(0x50, 4), FIRST);
      await expectReconnects();
    });
  }

  for (const after of offsetsFor('noise')) {
    it(`never makes a value out of noise at byte ${after}`, async () => {
      const { read } = await prepare({ kind: 'noise', after }, HASTY);
      await expectRightOrFault(read(0x50, 4), FIRST);
      await expectRightOrFault(read(0x54, 4), SECOND);
      await expectReconnects();
    });
  }

  for (const after of offsetsFor('unplug').slice(-1)) {
    it('reports unplugging in mid-transfer once, keeps no write for later, and reconnects', async () => {
      const { read, write, lost } = await prepare({ kind: 'unplug', after });
      expect((await faultOf(read(0x50, 4))).fault).toBe('disconnected');
      expect(await faultOf(write(0x54, [9, 9, 9, 9]))).toMatchObject({
        fault: 'disconnected',
        reached: 'no',
      });
      await expectReconnects();
      expect(lost).toHaveLength(1);
    });
  }
}
