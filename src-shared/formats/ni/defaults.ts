// By NI's rule Default Data is the register's reset value, on its first row. People type one for each field.

import type { MapChoice } from '../../model/map';
import { extract, fits, hex, insert, maskOf, ones, type Bits } from '../../util/bits';
import type { Task } from '../../util/task';
import type { MapOptions } from '../reader';
import { isSplit, wholeWidth, type GroupOutline, type Rows } from './outline';
import type { FieldRow, Sheet } from './rows';

export type ResetReader = (rows: Rows, group: GroupOutline) => Bits | undefined;

const perRegister: ResetReader = ([first]) =>
  first.default === undefined ? undefined : { value: first.default, mask: ones(first.registerWidth) };

const fitsSlice = (row: FieldRow): boolean => fits(row.default ?? 0n, row.width);

/** A split field whose rows cannot be holding their own slices may hold the whole value, once or repeated. */
function wholeDefault(slices: Rows): bigint | undefined {
  if (!isSplit(slices) || slices.every(fitsSlice)) return undefined;
  const [whole, other] = new Set(slices.map((row) => row.default).filter(Boolean));
  return whole && !other && fits(whole, wholeWidth(slices)) ? whole : undefined;
}

const wholeDefaults = new WeakMap<Rows, { value: bigint | undefined }>();

function sliceDefault(row: FieldRow, group: GroupOutline): bigint | undefined {
  const slices = group.fields.get(row.field);
  if (!slices || slices.length === 1) return row.default;
  const whole = wholeDefaults.get(slices) ?? { value: wholeDefault(slices) };
  wholeDefaults.set(slices, whole);
  return whole.value ? extract(whole.value, { lsb: row.fieldOffset, width: row.width }) : row.default;
}

const perField: ResetReader = (rows, group) => {
  let [value, mask] = [0n, 0n];
  for (const row of rows) {
    const own = sliceDefault(row, group);
    if (own !== undefined) [value, mask] = [insert(value, row, own), mask | maskOf(row)];
  }
  const inside = ones(rows[0].registerWidth);
  return mask ? { value: value & inside, mask: mask & inside } : undefined;
};

interface Evidence {
  /** Later rows that hold neither 0 nor the first row's value. */
  readonly strays: { row: FieldRow; rows: Rows; group: GroupOutline }[];
  /** Rows whose value is too large to be their field's. */
  readonly misfits: FieldRow[];
}

function* gather(groups: readonly GroupOutline[]): Task<Evidence> {
  const evidence: Evidence = { strays: [], misfits: [] };
  let done = 0;
  for (const group of groups) {
    for (const rows of group.registers.values()) {
      for (const row of rows) {
        if (row.default && row.default !== rows[0].default) evidence.strays.push({ row, rows, group });
        if (!fits(sliceDefault(row, group) ?? 0n, row.width)) evidence.misfits.push(row);
      }
      if (++done % 512 === 0) yield { label: 'Reading defaults', done, total: 0 };
    }
  }
  return evidence;
}

export function* settleDefaults(
  groups: readonly GroupOutline[],
  given: MapOptions['defaults'],
  sheet: Sheet,
): Task<{ resetOf: ResetReader; choice?: MapChoice }> {
  const { strays, misfits } = yield* gather(groups);
  const [[stray], [misfit]] = [strays, misfits];
  const chosen = given ?? (stray && !misfit ? 'field' : 'register');
  const resetOf = chosen === 'field' ? perField : perRegister;
  for (const row of chosen === 'field' ? misfits : []) {
    const message = `Default Data ${row.default} does not fit in the ${row.width}-bit field ${row.field}. Correct it, or set "defaults" (--defaults) to register.`;
    sheet.error(row, 'default', message);
  }
  if (misfit && !given) {
    for (const { row, rows } of strays) {
      const message = `Default Data ${row.default} is ignored: ${row.register} takes its reset value from its first row, line ${rows[0].line}. The file cannot hold one default for each field, since line ${misfit.line} does not fit its field. Put 0 here.`;
      sheet.warn(row, 'default', message);
    }
  }
  if (!stray || misfit) return { resetOf };

  const [asField, asRegister] = [perField, perRegister].map((read) => {
    const reset = read(stray.rows, stray.group);
    return `${stray.row.register} resets to ${reset ? hex(reset.value, stray.row.registerWidth) : 'an unknown value'}`;
  }) as [string, string];
  if (!given) {
    const message = `Default Data is read as one default for each field, so ${asField}. By NI's rule only a register's first row counts, and ${asRegister}. Set "defaults" (--defaults) to field or register to settle it.`;
    sheet.warn(stray.row, 'default', message);
  }
  const answers = [
    { value: 'field', result: asField },
    { value: 'register', result: asRegister },
  ];
  const question = 'Does Default Data hold the value of each field, or of the whole register?';
  return { resetOf, choice: { option: 'defaults', question, answers, chosen } };
}
