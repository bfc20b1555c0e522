import { writeFileSync } from 'node:fs';
import type { Params } from '../../../src-shared/api';
import type { CheckName } from '../../../src-shared/api/checks';
import type { TraceRecord } from '../../../src-shared/api/records';
import { writeJson } from '../../../src-shared/formats/json/write';
import type { Device, Register } from '../../../src-shared/model/map';
import { chip, group } from '../../simulator/benches';
import { openEngine } from '../../support/engine';

export const chipOf = (...registers: Register[]) => chip([group('Main', registers)]);

export function benchFiles(
  device: Device,
  { wiring = { i2c: { address: 0x48 } } as object, sim = {}, ...rest }: Record<string, object> = {},
) {
  const settings = {
    maps: ['chip.json'],
    bridges: { sim: { type: 'simulator', ...sim } },
    devices: { Chip: { bridge: 'sim', ...wiring } },
    checks: { patience: '0' },
    ...rest,
  };
  return {
    'chip.json': writeJson({ devices: [device] }).content,
    'chip.bench.yaml': JSON.stringify(settings),
  };
}

export async function openChip(...bench: Parameters<typeof benchFiles>) {
  const opened = await openEngine(benchFiles(...bench), 'chip.bench.yaml');
  const { call, engine, records, at } = opened;
  const run = (checks: CheckName[], more: Params<'checks.run'> = {}) =>
    call('checks.run', { checks, consent: true, ...more });
  const bridge = () => engine.session.requireConnection().bridge('sim');
  return {
    ...opened,
    run,
    bridge,
    messages: async (...args: Parameters<typeof run>) =>
      (await run(...args)).findings.map(({ message }) => message),
    traced: (op: TraceRecord['op'], name: string) =>
      records
        .filter((record) => record.op === op && record.path.endsWith(name))
        .map(({ value }) => Number(value)),
    /** Makes it a bridge like a real one. Gives the door that it had. */
    closeBackdoor() {
      const { backdoor } = bridge();
      Object.assign(bridge(), { backdoor: undefined });
      return backdoor!;
    },
    /** Swaps in another chip, which is cheaper than another engine. */
    async swap(name: string, ...next: Parameters<typeof benchFiles>) {
      const files = benchFiles(...next);
      writeFileSync(at('chip.json'), files['chip.json']);
      writeFileSync(at(`${name}.bench.yaml`), files['chip.bench.yaml']);
      await call('session.open', { file: at(`${name}.bench.yaml`) });
      records.length = 0;
    },
  };
}
