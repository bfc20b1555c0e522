// The model → NI's table, in the one form that has neither ambiguity: Group Address is 0, and a register's
// reset value is on its first row.

import { stringify } from 'csv-stringify/sync';
import { buildCatalog, lastPart, type GroupNode, type RegisterNode } from '../../model/catalog';
import { namedFields } from '../../model/listing';
import type { Field } from '../../model/map';
import { isWritable, POLICIES } from '../../model/policy';
import { covers, fits, hex, maskOf, ones } from '../../util/bits';
import { InputError } from '../../util/errors';
import { finish } from '../../util/task';
import { Losses, type MapWriter } from '../writer';
import { guardText } from './cells';
import { COLUMNS, TITLES, type Column } from './columns';
import { INDIRECT_GROUP } from './read-table';
import { valueCells } from './write-values';

type Row = Record<Column, string>;

interface Table {
  readonly losses: Losses;
  /** The NI group of each group, since NI's do not nest. */
  readonly groupNames: Map<GroupNode, string>;
  /** Keys of what has been written, such as an address in a group. */
  readonly taken: Set<string>;
}

/** Excel rounds a longer decimal number when it saves the file. */
const LONGEST_DECIMAL = 11;

const flag = (value: boolean | undefined): string => (value ? 'TRUE' : 'FALSE');

function claim(table: Table, scope: string, wanted: string): string {
  let name = wanted;
  for (let n = 2; table.taken.has(`${scope} ${name}`); n++) name = `${wanted}_${n}`;
  table.taken.add(`${scope} ${name}`);
  return name;
}

function groupName(node: GroupNode, table: Table): string {
  const { parent, group, path, device } = node;
  const isHalf = parent && !parent.indirect && group.indirect && group.name === INDIRECT_GROUP;
  if (isHalf) return table.groupNames.get(parent) ?? '';
  if (parent) table.losses.add('Nested groups are flattened, with _ between their names', path);
  if (group.description) table.losses.add('Descriptions of devices, groups and registers are left out', path);
  if (group.baseAddress) table.losses.add('Base addresses are added into the register addresses', path);
  if (group.memories?.length) table.losses.add('Memories are left out', path);
  return claim(table, `group ${device.path}`, path.slice(device.path.length + 1).replaceAll('.', '_'));
}

function fieldCells(field: Field, name: string, path: string, { losses }: Table) {
  const lose = (what: string): void => losses.add(what, path);
  if (field.policy !== POLICIES.RO && field.policy !== POLICIES.RW) {
    lose('Access other than R and RW becomes one of the two, so side effects of reads and writes are lost');
  }
  if (field.volatile || field.selfClearing || field.test)
    lose('Volatile, self-clearing and test marks are left out');
  const [type, values] = valueCells(field, lose);
  return {
    private: flag(field.private),
    field: guardText(name),
    description: guardText(field.description?.replace(/\s+/g, ' ').trim() ?? ''),
    access: isWritable(field.policy) ? 'RW' : 'R',
    lsb: String(field.lsb),
    fieldOffset: String(field.split?.offset ?? 0),
    width: String(field.width),
    type,
    values,
  };
}

/** The fields that a table can hold without an error, which a vendor's file need not be free of. */
function soundFields(node: RegisterNode, losses: Losses): ReturnType<typeof namedFields> {
  const { width, policy = POLICIES.RW } = node.register;
  let used = 0n;
  const sound = namedFields(node).filter(({ field, path }) => {
    const isFree = !(used & maskOf(field)) && field.lsb + field.width <= width;
    if (isFree) used |= maskOf(field);
    else losses.add('Fields that overlap another or overrun their register are left out', path);
    return isFree;
  });
  if (sound.length) return sound;
  losses.add('A register without fields gets one of its own name', node.path);
  const key = lastPart(node.path);
  return [{ field: { name: key, lsb: 0, width, policy }, key, path: node.path }];
}

function defaultData({ register, path }: RegisterNode, fields: readonly Field[], losses: Losses): string {
  const { reset, resets, width } = register;
  if (resets) losses.add('Other kinds of reset are left out', path);
  if (!reset?.mask) return '';
  if (!fields.every((field) => covers(reset.mask, maskOf(field))) || !fits(reset.value, width)) {
    losses.add('Reset values that do not cover every field, or do not fit, are left out', path);
    return '';
  }
  if (!covers(reset.mask, ones(width))) losses.add('Bits outside any field get a reset value of 0', path);
  return String(reset.value).length > LONGEST_DECIMAL ? hex(reset.value) : String(reset.value);
}

function registerRows(
  node: RegisterNode,
  addressBits: number,
  splitNames: ReadonlySet<string>,
  table: Table,
): Row[] {
  const { register, path, group } = node;
  const { losses, taken } = table;
  const scope = `${group.device.path}.${table.groupNames.get(group)}`;
  const place = `address ${scope} ${group.indirect} ${register.address}`;
  if (register.alternate || taken.has(place)) {
    losses.add('Registers that share their address with another are left out', path);
    return [];
  }
  taken.add(place);
  if (register.description) losses.add('Descriptions of devices, groups and registers are left out', path);
  if (register.addressBits === undefined) {
    losses.add(
      'The map gives no address length, so it is the fewest bytes that hold every address',
      group.device.path,
    );
  }
  const fields = soundFields(node, losses);
  const reset = defaultData(
    node,
    fields.map(({ field }) => field),
    losses,
  );
  const name = claim(table, `register ${scope} ${register.address}`, lastPart(path));
  if (name !== lastPart(path))
    losses.add('Indirect registers with the name and address of a direct one get a number', path);
  const shared = {
    device: guardText(group.device.path),
    group: guardText(table.groupNames.get(group) ?? ''),
    groupAddress: '0x00',
    register: guardText(name),
    address: hex(register.address, register.addressBits ?? addressBits),
    addressBits: String(register.addressBits ?? addressBits),
    registerWidth: String(register.width),
    indirect: flag(group.indirect),
  };
  return fields.map(({ field, path: fieldPath }, i) => {
    const key = lastPart(fieldPath);
    const wouldJoin = !field.split && splitNames.has(`${scope} ${key}`);
    if (wouldJoin)
      losses.add('Fields named like a split field get the name of their register in front', fieldPath);
    const cells = fieldCells(field, wouldJoin ? `${name}_${key}` : key, fieldPath, table);
    return { ...shared, default: i === 0 ? reset : reset && '0', ...cells };
  });
}

export const writeNiCsv: MapWriter = (map) => {
  const catalog = finish(buildCatalog(map.devices));
  const table: Table = { losses: new Losses(), groupNames: new Map(), taken: new Set() };
  const { losses, groupNames } = table;
  for (const { device, path } of catalog.devices) {
    if (device.description) losses.add('Descriptions of devices, groups and registers are left out', path);
    if (device.vendor || device.version || device.byteOrder)
      losses.add('Vendor, version and byte order are left out', path);
    if (device.addressUnit === 'byte') losses.add('The table does not say that addresses count bytes', path);
  }
  for (const node of catalog.groups) groupNames.set(node, groupName(node, table));

  const splitNames = new Set<string>();
  const addressBits = new Map<string, number>();
  for (const node of catalog.registers) {
    const device = node.group.device.path;
    const needed = Math.ceil(node.register.address.toString(16).length / 2) * 8;
    addressBits.set(device, Math.max(addressBits.get(device) ?? 0, needed));
    for (const { field, path } of namedFields(node)) {
      if (field.split) splitNames.add(`${device}.${groupNames.get(node.group)} ${lastPart(path)}`);
    }
  }
  const rows = catalog.registers.flatMap((node) =>
    registerRows(node, addressBits.get(node.group.device.path) ?? 0, splitNames, table),
  );
  if (!rows.length) throw new InputError("The map has no registers, and NI's table can hold nothing else.");
  const columns = COLUMNS.map((key) => ({ key, header: TITLES[key] }));
  const text = stringify(rows, { header: true, columns, record_delimiter: 'windows' });
  // Excel takes a file without the mark for a code page.
  return { content: /[^\p{ASCII}]/u.test(text) ? `\ufeff${text}` : text, losses: losses.list() };
};
