import { readFile } from 'node:fs/promises';
import type { Bench } from '../../src-shared/bench/bench';
import { decodeText } from '../../src-shared/formats/text';
import type { RegisterNode } from '../../src-shared/model/catalog';
import { readSnapshot } from '../../src-shared/snapshot/read';
import { valuesIn } from '../../src-shared/snapshot/snapshot';
import type { Bits } from '../../src-shared/util/bits';
import { InputError, messageOf } from '../../src-shared/util/errors';

export interface SeedValue {
  readonly node: RegisterNode;
  readonly bits: Bits;
}

async function textOf(file: string): Promise<string> {
  try {
    return decodeText(await readFile(file), file).text;
  } catch (error) {
    throw new InputError(`The simulator's snapshot cannot be read (${messageOf(error)}). Check its path.`);
  }
}

/** From a snapshot file or an i2cdump table. */
export async function readSnapshotValues(file: string, bench: Bench): Promise<readonly SeedValue[]> {
  const { values } = valuesIn(
    readSnapshot({ file, text: await textOf(file), time: '' }, bench, true),
    bench.catalog,
  );
  if (!values.size)
    throw new InputError(`${file} has none of this bench's registers. Is it of another chip?`);
  return [...values].map(([node, bits]) => ({ node, bits }));
}
