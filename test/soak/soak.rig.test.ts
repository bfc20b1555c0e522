import { readdirSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { describeWith, program } from '../support/needs';
import { openSoak } from './bench';

const OPERATIONS = Number(process.env.REGBENCH_SOAK ?? 3000);
const MINUTES = Number(process.env.REGBENCH_SOAK_MINUTES ?? Infinity);
const SEED = Number(process.env.REGBENCH_SOAK_SEED ?? 1);
const ROUND = 500;
/** The first rounds are all that a short run has. Later, most are calmer, or timeouts would take all the time. */
const isStormy = (round: number) => round < 8 || round % 25 === 0;
/** Code is still being compiled in the first rounds. */
const WARM_ROUNDS = 3;
const MOST_GROWTH = 4 * 2 ** 20;

function chaosOf(round: number) {
  const chance = isStormy(round) ? 0.001 : 0.00003;
  // Against a timeout of 30 ms: in time, while the link drains, while it realigns, and after that.
  const delayMs = [20, 40, 65, 120][round % 4];
  const seed = Math.imul(SEED + round * 1009, 0x9e3779b1) >>> 0;
  return { seed, drop: chance, delay: chance, cut: chance, vanish: chance / 2, delayMs };
}

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

function footprint() {
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return { bytes: heapUsed + external, files: readdirSync('/dev/fd').length };
}

describeWith([program('socat')], 'a soak over an I2CDriver that loses replies and vanishes', () => {
  // Each round has a time limit of its own.
  it(
    'makes each write once at most, traces it, and shows only what the chip sent',
    { timeout: 0 },
    async () => {
      const { round, tally } = await openSoak();
      const stopAt = performance.now() + MINUTES * 60_000;
      const goesOn = () => tally.operations! < OPERATIONS && performance.now() < stopAt;
      let warm: ReturnType<typeof footprint> | undefined;
      for (let index = 0; index <= WARM_ROUNDS || goesOn(); index++) {
        const findings = await round(ROUND, chaosOf(index));
        expect(findings.slice(0, 5), `round ${index} of seed ${SEED}`).toEqual([]);
        if (index === WARM_ROUNDS - 1) warm = footprint();
        if (index % 100 === 99) process.stderr.write(`${tally.operations} operations\n`);
      }
      const end = footprint();
      const growth = end.bytes - warm!.bytes;
      if (process.env.REGBENCH_SOAK)
        process.stderr.write(`${JSON.stringify({ ...tally, growth }, null, 1)}\n`);
      expect(growth).toBeLessThan(MOST_GROWTH);
      expect(end.files).toBeLessThanOrEqual(warm!.files + 4);
      expect(Object.keys(tally)).toEqual(
        expect.arrayContaining([
          ...['person', 'script', 'watch', 'api', 'disconnect failed'],
          ...['read ok', 'write ok', 'indirect read ok', 'indirect write ok'],
          ...['reply drop', 'reply delay', 'reply cut', 'reply vanish'],
        ]),
      );
    },
  );
});
