import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Engine } from '../../electron/engine';
import { niCsv } from '../support/maps';
import { report } from './measure';

const MIB = 1024 * 1024;

/** The most that the engine keeps alive while loading. The simulated chip's own bytes are outside the heap. */
async function load(folder: string, bytes: number) {
  const file = join(folder, 'image.bin');
  writeFileSync(file, Buffer.alloc(bytes, 'regbench'));
  const engine = new Engine({ home: folder });
  const client = engine.client({ origin: 'api' });
  await client.call('session.open', { file: join(folder, 'b.bench.yaml') });
  const perTransfer =
    Math.floor((engine.session.requireConnection().bridge('simulator').i2c!.maxWrite - 4) / 4) * 4;
  const fewest = Math.ceil(bytes / perTransfer);
  let [transfers, heap] = [0, 0];
  engine.session.observe({
    recorded() {
      if (++transfers % Math.ceil(fewest / 16)) return;
      gc!();
      heap = Math.max(heap, process.memoryUsage().heapUsed);
    },
  });
  await client.call('memory.load', { path: 'RAM', file });
  const result = { heap, excess: transfers / fewest };
  await engine.close();
  return result;
}

async function main() {
  const folder = mkdtempSync(join(tmpdir(), 'regbench-'));
  writeFileSync(join(folder, 'map.csv'), niCsv([{ name: 'R', address: 0 }]));
  const device = 'Chip: { i2c: { address: 0x50 }, addressBytes: 4, autoIncrement: true }';
  const memory = `Chip.Mem.RAM: { address: 0x100, words: ${4 * MIB}, width: 32 }`;
  writeFileSync(
    join(folder, 'b.bench.yaml'),
    `maps: [map.csv]\ndevices: { ${device} }\nmemories: { ${memory} }`,
  );
  const [small, large] = [await load(folder, MIB), await load(folder, 16 * MIB)];
  report(
    'heap when loading 16 MiB, over that for 1 MiB',
    large.heap / small.heap,
    { atMost: 1.2 },
    `${(large.heap / MIB).toFixed(0)} MiB`,
  );
  report('transfers, over the fewest possible', large.excess, { atMost: 1 });
  rmSync(folder, { recursive: true });
}

void main();
