import { expect, it } from 'vitest';
import { driver } from '../../electron/transport/drivers/uart';
import { MONITOR_RAM, monitorNeeds, startMonitor } from '../rigs/monitor';
import { describeWith } from '../support/needs';
import { ALL_FAULTS, connectForTest, describeContract, faultOf, forTest } from './contract';

for (const [dialect, over, faultOffsets] of [
  ['text', 'serial', [0, 23]],
  ['binary', 'tcp', [0, 3]],
] as const) {
  describeContract({
    title: `uart, in ${dialect} over ${over},`,
    driver,
    needs: monitorNeeds,
    buses: ['memory'],
    faults: ALL_FAULTS,
    faultOffsets: [...faultOffsets],
    memoryBase: BigInt(MONITOR_RAM),
    memoryHole: 0x900n,
    start: () => startMonitor(dialect, over),
  });
}

describeWith(monitorNeeds, 'uart on a monitor compiled for the AVR', () => {
  it("quotes the monitor's own error", async () => {
    const rig = await forTest(startMonitor('text'));
    const { memory } = await connectForTest(driver, rig.settings, 'memory');
    expect((await faultOf(memory.write(0x10n, 4, [1n]))).what).toBe('the monitor answered "ERR bus fault"');
  });

  it('drops a half-typed write on connecting, and does not run it', async () => {
    const rig = await forTest(startMonitor('text'));
    const banner = rig.replies.count;
    rig.uno.receive(Buffer.from('w4 400 12'));
    await expect.poll(() => rig.replies.count).toBe(banner + 9);
    const { memory } = await connectForTest(driver, { ...rig.settings, cancel: '\\x03' }, 'memory');
    expect(await memory.read(0x400n, 4, 1)).toEqual([0n]);
  });

  it('goes on after a late reply without sending anything to resynchronise', async () => {
    const rig = await forTest(startMonitor('binary'));
    const { memory, lost } = await connectForTest(driver, { ...rig.settings, timeout: '1s' }, 'memory');
    rig.poke('memory', 0, [1, 0, 0, 0, 2, 0, 0, 0]);
    const before = rig.replies.count;
    rig.inject({ kind: 'late' });
    await faultOf(memory.read(0x400n, 4, 1));
    await rig.heal();
    expect([await memory.read(0x404n, 4, 1), lost, rig.replies.count - before]).toEqual([[2n], [], 16]);
  });

  it('sends nothing after a write that may be half received, and says what to do', async () => {
    const rig = await forTest(startMonitor('text'));
    const { memory, lost } = await connectForTest(driver, { ...rig.settings, timeout: '250ms' }, 'memory');
    rig.loseInput({ after: 9, count: 3 });
    expect((await faultOf(memory.write(0x400n, 4, [0x1234n]))).remedy).toContain('Reset it');
    expect((await faultOf(memory.read(0x400n, 4, 1))).fault).toBe('disconnected');
    expect([lost.length, rig.peek('memory', 0, 4)]).toEqual([1, [0, 0, 0, 0]]);
  });

  it('tells that echo is missing from the settings', async () => {
    const rig = await forTest(startMonitor('text'));
    const { memory } = await connectForTest(driver, { ...rig.settings, echo: false }, 'memory');
    expect((await faultOf(memory.read(0x400n, 4, 1))).what).toContain('needs echo: true');
  });
});
