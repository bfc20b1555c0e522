import { describe, expect, it } from 'vitest';
import { policy, POLICY_NAMES, type PolicyName } from '../../src-shared/model/policy';
import { simulate } from './attach';
import { chip, field, group, register } from './benches';

// Worked out by hand from XpredictX and do_predict in uvm_reg_field.svh, for a field that holds 0b0011 and
// is written 0b0101: what it then holds, what a read gives, and what it holds after that read.
const UVM: Record<PolicyName, [number, number, number]> = {
  RO: [3, 3, 3],
  RW: [5, 5, 5],
  RC: [3, 3, 0],
  RS: [3, 3, 15],
  WRC: [5, 5, 0],
  WRS: [5, 5, 15],
  WC: [0, 0, 0],
  WS: [15, 15, 15],
  WSRC: [15, 15, 0],
  WCRS: [0, 0, 15],
  W1C: [2, 2, 2],
  W1S: [7, 7, 7],
  W1T: [6, 6, 6],
  W0C: [1, 1, 1],
  W0S: [11, 11, 11],
  W0T: [9, 9, 9],
  W1SRC: [7, 7, 0],
  W1CRS: [2, 2, 15],
  W0SRC: [11, 11, 0],
  W0CRS: [1, 1, 15],
  WO: [5, 0, 5],
  WOC: [0, 0, 0],
  WOS: [15, 0, 15],
  W1: [5, 5, 5],
  WO1: [5, 0, 5],
  NOACCESS: [3, 0, 3],
};

const one = (...registers: ReturnType<typeof register>[]) => chip([group('Main', registers)]);

describe('the simulated chip', () => {
  it.each(POLICY_NAMES)('obeys %s, and leaves the bits around the field alone', async (name) => {
    const sim = await simulate(one(register('R', 0, [field('F', 2, 4, name)], 0x81n | (3n << 2n))));
    await sim.write(0, 0x42 | (5 << 2));
    const seen = [await sim.peek(0), ...(await sim.read(0)), await sim.peek(0)];
    expect(seen).toEqual(UVM[name].map((value) => 0x81 | (value << 2)));
  });

  it('takes one write to a write-once field after each reset', async () => {
    const sim = await simulate(one(register('R', 0, [field('F', 0, 8, 'W1')])), { sim: { resetPin: 3 } });
    await sim.write(0, 1);
    await sim.write(0, 2);
    expect(await sim.read(0)).toEqual([1]);
    await sim.bridge.pins!.set(3, 'low');
    await expect(sim.read(0)).rejects.toThrow('no ACK from 0x48');
    await sim.bridge.pins!.set(3, 'release');
    await sim.write(0, 2);
    expect(await sim.read(0)).toEqual([2]);
  });

  it('returns a self-clearing field to 0, and resets on a soft reset', async () => {
    const fields = [field('GO', 0, 1, 'RW', { selfClearing: true }), field('RST', 1, 1), field('KEEP', 4, 4)];
    const sim = await simulate(one(register('R', 0, fields, 0x30n)), { sim: { softReset: 'RST' } });
    await sim.write(0, 0xf1);
    expect(await sim.read(0)).toEqual([0xf0]);
    await sim.write(0, 0xf2);
    expect(await sim.read(0)).toEqual([0x30]);
  });

  it('keeps a read-only and a write-only register at one address apart', async () => {
    const sim = await simulate(
      one(register('TX', 0, [field('D', 0, 8, 'WO')], 9n), register('RX', 0, [field('D', 0, 8, 'RO')], 7n)),
    );
    await sim.write(0, 0x55);
    expect(await sim.read(0)).toEqual([7]);
  });

  it('gives another value for each read of a FIFO', async () => {
    const sim = await simulate(
      one(register('R', 0, [field('F', 0, 8, 'RO', { policy: policy('read-only', 'modify') })], 0xffn)),
    );
    expect(await sim.read(0, 3)).toEqual([0xff, 0, 1]);
  });

  it('applies policies only to the bus word that is touched', async () => {
    const wide = register('R', 0, [field('F', 0, 16, 'WRC')], 0x1234n, 16);
    const sim = await simulate(one(wide), { wiring: { i2c: { address: 0x48 }, busWidth: 8 } });
    expect(await sim.read(0)).toEqual([0x12]);
    expect(await sim.peek(0, '', 16)).toBe(0x0034);
  });
});
