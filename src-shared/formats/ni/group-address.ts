// NI does not say whether Group Address is a base for Register Address, and files are written both ways.

import type { MapChoice } from '../../model/map';
import { hex } from '../../util/bits';
import { listSome } from '../../util/errors';
import type { MapOptions } from '../reader';
import type { FieldRow } from './rows';

type Placed = Pick<FieldRow, 'group' | 'groupAddress' | 'register' | 'address'>;

export function settleGroupAddress<Row extends Placed>(
  rows: readonly Row[],
  chosen: MapOptions['groupAddress'],
  warn: (row: Row, message: string) => void,
): { add: boolean; choice?: MapChoice } {
  const based = rows.filter(({ groupAddress }) => groupAddress > 0n);
  const [first] = based;
  const areOffsets = based.some(({ address, groupAddress }) => address < groupAddress);
  if (!first || (areOffsets && !chosen)) return { add: true };

  const examples = new Map<string, Row>();
  for (const row of based) if (!examples.has(row.group)) examples.set(row.group, row);
  const result = (addressOf: (row: Row) => bigint): string =>
    listSome(
      [...examples.values()].map((row) => `${row.group}.${row.register} is at ${hex(addressOf(row))}`),
      3,
    );
  const added = result((row) => row.groupAddress + row.address);
  const ignored = result((row) => row.address);
  if (!chosen) {
    const message = `Group Address may or may not be a base. If it is added, as it is for now, ${added}; if it is ignored, ${ignored}. No real bridge connects until you set "groupAddress" (--group-address) to add or ignore.`;
    warn(first, message);
  }
  const choice: MapChoice = {
    option: 'groupAddress',
    question: 'Is Group Address added to each Register Address?',
    answers: [
      { value: 'add', result: added },
      { value: 'ignore', result: ignored },
    ],
    ...(chosen ? { chosen } : { blocking: true }),
  };
  return { add: chosen !== 'ignore', choice };
}
