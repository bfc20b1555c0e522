const HEADER =
  'Device Name,Group Name,Group Address,Register Name,Register Address,Register Address Length,Register Data Length,' +
  'Default Data,Private,Field Name,Description,Access,Register Offset,Field Offset,Length,Type,Values,IsIndirect';

export interface FieldRow {
  name: string;
  lsb: number;
  width: number;
  access?: 'R' | 'RW';
  offset?: number;
  values?: string;
  private?: boolean;
}

export interface RegisterRow {
  name: string;
  address: number;
  width?: number;
  reset?: number | bigint;
  addressBits?: number;
  device?: string;
  group?: string;
  indirect?: boolean;
  /** One field from end to end when absent. */
  fields?: FieldRow[];
}

/** An NI CSV. The device is `Chip` and the group `Main` unless a row says otherwise. */
export function niCsv(registers: RegisterRow[]) {
  const rows = registers.flatMap((register) => {
    const {
      name,
      address,
      width = 8,
      reset = 0,
      addressBits = 8,
      device = 'Chip',
      group = 'Main',
      indirect = false,
    } = register;
    return (register.fields ?? [{ name: `${name}_V`, lsb: 0, width }]).map((field, i) =>
      [
        [device, group, '0x0', name, `0x${address.toString(16)}`, addressBits, width, i ? 0 : reset],
        [
          field.private ?? false,
          field.name,
          '',
          field.access ?? 'RW',
          field.lsb,
          field.offset ?? 0,
          field.width,
        ],
        [field.values?.includes(':') ? 'List' : 'Numeric', field.values ?? '', indirect],
      ].join(),
    );
  });
  return `${[HEADER, ...rows].join('\n')}\n`;
}
