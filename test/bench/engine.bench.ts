import { mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Engine } from '../../electron/engine';
import { niCsv } from '../support/maps';
import { compare, report } from './measure';

const OPERATIONS = 50_000;

async function main() {
  const folder = mkdtempSync(join(tmpdir(), 'regbench-'));
  const bench = 'maps: [map.csv]\ndevices: { Chip: { i2c: { address: 0x48 }, autoIncrement: true } }';
  writeFileSync(
    join(folder, 'map.csv'),
    niCsv(Array.from({ length: 256 }, (_, address) => ({ name: `R${address}`, address }))),
  );
  writeFileSync(join(folder, 'b.bench.yaml'), bench);
  const engine = new Engine({ home: folder });
  const client = engine.client({ origin: 'api' });
  await client.call('session.open', { file: join(folder, 'b.bench.yaml') });

  const baseline = openSync(join(folder, 'baseline'), 'a');
  const appendLines = () => {
    for (let id = 0; id < OPERATIONS; id++)
      writeSync(baseline, `${JSON.stringify({ id, time: new Date(), path: 'Chip.Main.R1' })}\n`);
  };
  const operations = {
    reads: (i: number) => client.call('registers.read', { paths: [`R${i & 255}`] }),
    writes: (i: number) =>
      client.call('registers.write', { values: [{ path: `R${i & 255}`, value: i % 251 }] }),
  };
  for (const [name, operation] of Object.entries(operations)) {
    const run = async () => {
      for (let i = 0; i < OPERATIONS; i++) await operation(i);
    };
    const { subjectMs, ratio } = await compare(run, appendLines, 5);
    const detail = `${ratio.toFixed(1)} times the cost of appending one JSON line`;
    report(
      `traced ${name} a second on the simulator`,
      (OPERATIONS / subjectMs) * 1000,
      { atLeast: 50_000 },
      detail,
    );
  }

  let transfers = 0;
  engine.session.observe({ recorded: ({ bus }) => (transfers += bus?.length ?? 0) });
  await client.call('registers.readAll', {});
  const fewest = Math.ceil(256 / engine.session.requireConnection().bridge('simulator').i2c!.maxRead);
  report('transfers for 256 registers, over the fewest possible', transfers / fewest, { atMost: 1 });
  await engine.close();
  rmSync(folder, { recursive: true });
}

void main();
