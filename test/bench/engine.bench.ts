// Measures the built library, as a user's program gets it. tsx wraps each closure in the sources to keep its name.

import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type * as Library from '../../electron/library';
import { niCsv } from '../support/maps';
import { compare, report } from './measure';

const { openBench }: typeof Library = createRequire(__filename)('../../dist/library.js');

const OPERATIONS = 50_000;
const NAMES = Array.from({ length: 256 }, (_, address) => `R${address}`);
/** The most that the simulated bridge carries at once. */
const MAX_TRANSFER = 32;

async function measureRates(file: string, at: (name: string) => string) {
  const bench = await openBench(file, { trace: at('rates.jsonl') });
  const baseline = openSync(at('baseline'), 'a');
  const appendLines = () => {
    for (let id = 0; id < OPERATIONS; id++)
      writeSync(baseline, `${JSON.stringify({ id, time: new Date(), path: 'Chip.Main.R1' })}\n`);
  };
  const operations = {
    reads: (i: number) => bench.read(NAMES[i & 255]!),
    writes: (i: number) => bench.write(NAMES[i & 255]!, i % 251),
  };
  for (const [name, operation] of Object.entries(operations)) {
    let leastCpuUs = Infinity;
    const run = async () => {
      const start = process.cpuUsage();
      for (let i = 0; i < OPERATIONS; i++) await operation(i);
      const { user, system } = process.cpuUsage(start);
      leastCpuUs = Math.min(leastCpuUs, (user + system) / OPERATIONS);
    };
    const { subjectMs, ratio } = await compare(run, appendLines, 5);
    report(
      `traced ${name} a second on the simulator`,
      (OPERATIONS / subjectMs) * 1000,
      { atLeast: 50_000 },
      `${leastCpuUs.toFixed(1)} µs of CPU each at best, ${ratio.toFixed(1)} times the cost of appending one JSON line`,
    );
  }
  await bench.close();
}

async function countTransfers(file: string, trace: string) {
  const bench = await openBench(file, { trace });
  await bench.readAll();
  await bench.close();
  const lines = readFileSync(trace, 'utf8').trim().split('\n');
  const transfers = lines.flatMap((line) => JSON.parse(line).bus ?? []).length;
  const fewest = Math.ceil(NAMES.length / MAX_TRANSFER);
  report('transfers for 256 registers, over the fewest possible', transfers / fewest, { atMost: 1 });
}

async function main() {
  const folder = mkdtempSync(join(tmpdir(), 'regbench-'));
  const at = (name: string) => join(folder, name);
  writeFileSync(at('map.csv'), niCsv(NAMES.map((name, address) => ({ name, address }))));
  const settings = {
    maps: ['map.csv'],
    bridges: { simulator: { type: 'simulator', maxTransfer: MAX_TRANSFER } },
    devices: { Chip: { i2c: { address: 0x48 }, autoIncrement: true } },
  };
  writeFileSync(at('b.bench.yaml'), JSON.stringify(settings));
  try {
    await measureRates(at('b.bench.yaml'), at);
    await countTransfers(at('b.bench.yaml'), at('burst.jsonl'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

void main();
