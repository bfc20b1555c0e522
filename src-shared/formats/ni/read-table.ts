// NI's table, from a CSV file or a workbook → the model.

import type { Device, Group, Register, RegisterMap } from '../../model/map';
import { InputError, isError } from '../../util/errors';
import type { Task } from '../../util/task';
import type { ReadContext } from '../reader';
import type { Table } from './columns';
import { settleDefaults, type ResetReader } from './defaults';
import { fieldsOf } from './fields';
import { settleGroupAddress } from './group-address';
import { outlineOf, type GroupOutline } from './outline';
import { readRows, type Sheet } from './rows';

export const INDIRECT_GROUP = 'Indirect';
/** A table with its columns mixed up has several in every row. */
const MOST_ERRORS = 10_000;

/** Indirect registers have an address space of their own, so a group with both kinds nests them. */
export function groupOf(
  head: Omit<Group, 'groups' | 'registers'>,
  direct: Register[],
  indirect: Register[],
): Group {
  if (!indirect.length) return { ...head, groups: [], registers: direct };
  if (!direct.length) return { ...head, indirect: true, groups: [], registers: indirect };
  const nested = { name: INDIRECT_GROUP, indirect: true, groups: [], registers: indirect, at: head.at };
  return { ...head, groups: [nested], registers: direct };
}

function* buildGroup(outline: GroupOutline, add: boolean, resetOf: ResetReader, sheet: Sheet): Task<Group> {
  const { first } = outline;
  const base = add ? first.groupAddress : 0n;
  const fields = yield* fieldsOf(outline, sheet);
  const direct: Register[] = [];
  const indirect: Register[] = [];
  for (const rows of outline.registers.values()) {
    const [row] = rows;
    const addressBits = rows.find((each) => each.addressBits !== undefined)?.addressBits;
    const reset = resetOf(rows, outline);
    const done = (row.indirect ? indirect : direct).push({
      name: row.register,
      address: base + row.address,
      width: row.registerWidth,
      ...(addressBits !== undefined && { addressBits }),
      fields: rows.flatMap((each) => fields.get(each) ?? []),
      ...(reset && { reset }),
      at: sheet.at(row, 'address'),
    });
    if (done % 256 === 1) yield { label: 'Reading registers', done, total: outline.registers.size };
  }
  const head = { name: first.group, ...(base > 0n && { baseAddress: base }), at: sheet.at(first, 'group') };
  return groupOf(head, direct, indirect);
}

export function* readTable(table: Table, context: ReadContext): Task<RegisterMap> {
  const { options } = context;
  let errors = 0;
  const [rows, sheet] = yield* readRows(table, (diagnostic) => {
    context.report(diagnostic);
    if (isError(diagnostic) && ++errors === MOST_ERRORS) {
      throw new InputError(
        `Reading stopped after ${MOST_ERRORS} errors. Check that the columns are in NI's order, or have its titles.`,
      );
    }
  });
  const outline = yield* outlineOf(rows, sheet);
  const allGroups = [...outline.values()].flatMap((groups) => [...groups.values()]);
  const addresses = settleGroupAddress(rows, options.groupAddress, (row, message) =>
    sheet.warn(row, 'groupAddress', message),
  );
  const defaults = yield* settleDefaults(allGroups, options.defaults, sheet);
  const devices: Device[] = [];
  for (const [name, outlines] of outline) {
    const groups: Group[] = [];
    for (const group of outlines.values()) {
      groups.push(yield* buildGroup(group, addresses.add, defaults.resetOf, sheet));
    }
    devices.push({ name, addressUnit: 'register', groups });
  }
  const choices = [addresses.choice, defaults.choice].filter((choice) => choice !== undefined);
  return { devices, ...(choices.length > 0 && { choices }) };
}
