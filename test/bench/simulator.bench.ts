// The simulator's cost must not grow with its map.

import { attach } from '../simulator/attach';
import { benchOf, chip, field, group, register } from '../simulator/benches';
import { compare, report } from './measure';

const ACCESSES = 100_000;
const fields = [field('A', 0, 4), field('B', 4, 4, 'W1C')];

async function exercise(count: number) {
  const registers = Array.from({ length: count }, (_, index) => register(`R${index}`, index, fields));
  const bench = benchOf(chip([group('Main', registers)]), {
    devices: { Chip: { i2c: { address: 0x48 }, addressBytes: 3 } },
  });
  const i2c = (await attach(() => bench)).bridge.i2c!;
  const [prefix, write] = [Uint8Array.of(0, 0, 5), Uint8Array.of(0, 0, 5, 1)];
  return async () => {
    for (let done = 0; done < ACCESSES; done += 2) {
      await i2c.write(0x48, write);
      await i2c.read(0x48, prefix, 1);
    }
  };
}

async function main() {
  const { ratio, subjectMs } = await compare(await exercise(100_000), await exercise(10), 5);
  const each = `${((1000 * subjectMs) / ACCESSES).toFixed(2)} µs each`;
  report('an access among 100,000 registers, against one among 10', ratio, { atMost: 1.5 }, each);
}

void main();
