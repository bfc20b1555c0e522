import { afterAll, beforeAll, expect, it } from 'vitest';
import type { Driver } from '../../../electron/transport/bus';
import { driver as gdb } from '../../../electron/transport/drivers/gdb';
import { driver as openocd } from '../../../electron/transport/drivers/openocd';
import { RAM_BASE } from '../../rigs/jtag-target';
import { startOpenocd } from '../../rigs/openocd';
import { NRF51, qemuArm, startMicrobit } from '../../rigs/qemu-microbit';
import { tapPort } from '../../rigs/tcp-tap';
import { describeWith, program } from '../../support/needs';
import { ALL_FAULTS, connectForTest, describeContract, faultOf } from '../contract';

const RAM = BigInt(RAM_BASE);

const attach = (driver: Driver, port: number, settings = {}) =>
  connectForTest(driver, { host: '127.0.0.1', port, ...settings }, 'memory');

for (const [driver, service, settings] of [
  [openocd, 'tclPort', {}],
  [gdb, 'gdbPort', { reportsDataAbort: true }],
] as const) {
  describeContract({
    title: `${driver.title} on the real OpenOCD`,
    driver,
    needs: [program('openocd')],
    buses: ['memory'],
    faults: ALL_FAULTS,
    faultOffsets: [0, 5, 11],
    memoryBase: RAM,
    memoryHole: 0x3000_0000n,
    async start() {
      const server = await startOpenocd('gdb_report_data_abort enable');
      const tap = await tapPort(server[service]);
      const { ram, accesses } = server.target;
      return {
        ...tap,
        settings: { host: '127.0.0.1', port: tap.port, ...settings },
        peek: (_, at, length) => [...ram.subarray(at, at + length)],
        poke: (_, at, bytes) => ram.set(bytes, at),
        stored: () => accesses.reduce((sum, { kind, size }) => sum + (kind === 'write' ? size : 0), 0),
        stop: () => server.stop().then(tap.stop),
      };
    },
  });
}

describeWith([program('openocd')], 'the real OpenOCD with two targets', () => {
  let server: Awaited<ReturnType<typeof startOpenocd>>;
  beforeAll(async () => {
    server = await startOpenocd('target create chip.other mem_ap -dap chip.dap -ap-num 0');
  });
  afterAll(() => server.stop());

  it('is not touched by connecting, and makes each access once at the width asked for', async () => {
    const { memory, bridge } = await attach(openocd, server.tclPort, { target: 'chip.mem', physical: true });
    expect(bridge.identity).toMatch(/^OpenOCD 0\.1\d\S* on 127\.0\.0\.1:\d+, target chip\.mem$/);
    expect(server.target.accesses).toEqual([]);
    await memory.write(RAM + 3n, 1, [0xa5n]);
    await memory.write(RAM + 4n, 2, [0x1234n, 0xfedcn]);
    expect(await memory.read(RAM, 4, 2)).toEqual([0xa500_0000n, 0xfedc_1234n]);
    expect(server.target.accesses.map(({ kind, address, size }) => [kind, address - RAM_BASE, size])).toEqual(
      [
        ['write', 3, 1],
        ['write', 4, 2],
        ['write', 6, 2],
        ['read', 0, 4],
        ['read', 4, 4],
      ],
    );
  });

  it('has a failed write reported in its own words', async () => {
    const { memory } = await attach(openocd, server.tclPort, { target: 'chip.mem' });
    expect(await faultOf(memory.write(0x3000_0000n, 4, [1n]))).toMatchObject({
      fault: 'nack',
      reached: 'maybe',
      what: expect.stringMatching(/could not write 0x30000000: .*failed to write memory/),
    });
  });

  it('is never sent an unaligned access or a value that it would cut', async () => {
    const { memory } = await attach(openocd, server.tclPort, { target: 'chip.mem' });
    const before = server.target.accesses.length;
    expect((await faultOf(memory.write(RAM + 2n, 4, [1n]))).what).toContain('not aligned');
    expect((await faultOf(memory.write(RAM, 1, [0x100n]))).what).toContain('does not fit 8 bits');
    expect(server.target.accesses).toHaveLength(before);
  });

  it('is not sent an address of over 32 bits, which it would cut, unless the target has them', async () => {
    const { memory } = await attach(openocd, server.tclPort, { target: 'chip.mem' });
    const [beyond, before] = [RAM + (1n << 32n), server.target.accesses.length];
    expect((await faultOf(memory.write(beyond, 4, [1n]))).remedy).toContain('"addressBits"');
    expect((await faultOf(memory.read(0xffff_fffcn, 4, 2))).fault).toBe('unsupported');
    expect(server.target.accesses).toHaveLength(before);
    const wide = await attach(openocd, server.tclPort, { target: 'chip.mem', addressBits: 64 });
    await wide.memory.read(beyond, 4, 1);
    expect(server.target.accesses.at(-1)).toMatchObject({ address: RAM_BASE });
  });

  it('is not left to guess the target, and a command given as the target is not run', async () => {
    expect((await faultOf(attach(openocd, server.tclPort))).message).toContain('one of chip.mem, chip.other');
    expect((await faultOf(attach(openocd, server.tclPort, { target: 'shutdown' }))).what).toContain(
      'no target',
    );
    expect(openocd.settings.safeParse({ port: server.tclPort, target: 'a; shutdown' }).success).toBe(false);
    expect((await attach(openocd, server.tclPort, { target: 'chip.other' })).lost).toEqual([]);
  });

  it('is refused on its GDB port, where it would pass zeros off as data', async () => {
    expect((await faultOf(attach(gdb, server.gdbPort))).message).toMatch(
      /with zeros.*bridge type "openocd".*halted the core/,
    );
  });
});

describeWith([qemuArm], "gdb on QEMU's micro:bit", () => {
  let qemu: Awaited<ReturnType<typeof startMicrobit>>;
  beforeAll(async () => void (qemu = await startMicrobit()));
  afterAll(() => qemu.stop());

  it('writes a peripheral, which the stub would drop in its usual view', async () => {
    const { memory, bridge, warnings } = await attach(gdb, qemu.port);
    expect(bridge.identity).toMatch(/^QEMU \d+\.\d+/);
    expect(await memory.write(NRF51.timer0.cc0, 4, [0xbeefn])).toBe('ok');
    expect(await qemu.peek(NRF51.timer0.cc0)).toBe(0xbeefn);
    expect(await memory.read(NRF51.timer0.cc0, 4, 1)).toEqual([0xbeefn]);
    expect(warnings).toEqual([]);
  });

  it('reaches RAM and core registers, which the physical view would show as zero', async () => {
    const { memory } = await attach(gdb, qemu.port);
    await memory.write(NRF51.timer0.bitmode, 4, [3n]);
    await memory.write(NRF51.ram, 4, [0x1122_3344n]);
    await memory.write(NRF51.ram + 1n, 1, [0xaan]);
    expect(await qemu.peek(NRF51.ram)).toBe(0x1122_aa44n);
    expect(await memory.read(NRF51.ram + 2n, 2, 1)).toEqual([0x1122n]);
    expect(await memory.read(NRF51.cpuId, 4, 1)).toEqual([0x410c_c200n]);
  });

  it('refuses an unmapped address, where the stub would say OK or give zeros', async () => {
    const { memory, lost } = await attach(gdb, qemu.port);
    expect(await faultOf(memory.read(NRF51.unmapped, 4, 1))).toMatchObject({ fault: 'nack' });
    expect(await faultOf(memory.write(NRF51.unmapped, 4, [1n]))).toMatchObject({
      fault: 'nack',
      reached: 'no',
    });
    expect(lost).toEqual([]);
  });

  it('either makes a write to a peripheral of the core or refuses it', async () => {
    const { memory } = await attach(gdb, qemu.port);
    const outcome = await memory.write(NRF51.gpioOut, 4, [5n]).catch((error) => error.fault);
    expect([outcome, await qemu.peek(NRF51.gpioOut)]).toBeOneOf([
      ['unsupported', 0n],
      ['sent', 5n],
    ]);
  });
});
