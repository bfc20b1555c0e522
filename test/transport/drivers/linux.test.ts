import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { driver as linuxI2c } from '../../../electron/transport/drivers/linux-i2c';
import { describeFault, meansAbsent } from '../../../electron/transport/drivers/linux-i2c/faults';
import { limitsOf, planProbe, planRead, planWrite } from '../../../electron/transport/drivers/linux-i2c/plan';
import type { Abilities, AdapterFunction } from '../../../electron/transport/drivers/linux-i2c/plan';
import { driver as linuxSpi } from '../../../electron/transport/drivers/linux-spi';
import { describeWith } from '../../support/needs';
import { scratch } from '../../support/scratch';
import { connect, faultOf } from '../contract';

/** Real adapters have the first so many of these. */
const LADDER: AdapterFunction[][] = [
  ['smbusReceiveByte', 'smbusSendByte', 'smbusReadByte', 'smbusWriteByte'],
  ['smbusQuick', 'smbusReadWord', 'smbusWriteWord'],
  ['smbusReadI2cBlock', 'smbusWriteI2cBlock'],
  ['i2c'],
];

const abilities = (rungs: number, combined = true, pec = false): Abilities => ({
  has: (name) => LADDER.slice(0, rungs).flat().includes(name),
  combined,
  pec,
});
const anyAdapter = fc
  .tuple(fc.integer({ min: 1, max: 4 }), fc.boolean(), fc.boolean())
  .map((of) => abilities(...of));
const anyLength = fc.oneof(fc.integer({ min: 1, max: 35 }), fc.integer({ min: 8190, max: 8194 }));
const counting = (length: number) => Uint8Array.from({ length }, (_, i) => i + 1);

describe('the plan for a Linux I2C adapter', () => {
  it('carries exactly the bytes of any write within the declared limit, and of none beyond it', () => {
    const property = fc.property(anyAdapter, anyLength, (can, length) => {
      const plan = planWrite(can, counting(length));
      expect(plan !== undefined).toBe(length <= limitsOf(can).maxWrite);
      if (plan?.kind === 'write') expect([plan.bytes.length, can.pec]).toEqual([length, false]);
      if (plan?.kind === 'set') expect(Uint8Array.of(plan.command, ...plan.data)).toEqual(counting(length));
      if (plan?.kind === 'set' && can.pec) expect(plan.size).not.toBe('block');
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
  });

  it('makes any read within the declared limits, with a repeated start wherever one is declared', () => {
    const property = fc.property(
      anyAdapter,
      fc.integer({ min: 1, max: 4 }),
      anyLength,
      (can, prefix, length) => {
        const { maxPrefix, maxRead, maxRestartPrefix } = limitsOf(can);
        const plan = planRead(can, counting(prefix), length);
        if (prefix <= maxPrefix && length <= maxRead) expect(plan).toMatchObject({ length });
        if (prefix <= maxRestartPrefix) expect(plan?.kind).not.toBe('read');
        if (can.pec && plan)
          expect(plan).toMatchObject({ kind: 'get', size: expect.stringMatching(/byte|word/) });
      },
    );
    fc.assert(property, { seed: 4, numRuns: 500 });
  });

  it('reads in place of a quick write, but never the other way round', () => {
    expect(planProbe(abilities(1), 'quick-write')).toEqual({ kind: 'receive' });
    expect(planProbe({ ...abilities(0), has: (name) => name === 'smbusQuick' }, 'read-byte')).toBeUndefined();
  });
});

describeWith([process.platform === 'linux' ? undefined : 'this is not Linux'], 'a Linux bridge', () => {
  it("knows a Raspberry Pi's NACK, which i2c-bus gives a number and an empty code", () => {
    const error = Object.assign(new Error(', Remote I/O error'), {
      errno: 121,
      code: '',
      syscall: 'readByte',
    });
    expect([meansAbsent(error), describeFault(error, 0x48, 'no').what]).toEqual([true, 'no ACK from 0x48']);
  });

  it.each([
    [linuxI2c, 'i2c-1', 'is not an I2C adapter'],
    [linuxSpi, 'spidev0.0', 'is not a spidev device'],
  ])('refuses a file that only has the name of a device (%#)', async (driver, name, words) => {
    const file = scratch({ [name]: '', 'notes.txt': '' });
    const refusal = async (path: string) => (await faultOf(connect(driver, { path }, []))).what;
    expect(await refusal(file(name))).toBe(`${file(name)} ${words} (ENOTTY)`);
    expect(await refusal(file('notes.txt'))).toBe(`${file('notes.txt')} ${words}`);
    expect(await refusal(file('absent'))).toContain('does not exist');
  });
});
