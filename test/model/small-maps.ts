import type { Device, Field, Group, Register, RegisterMap } from '../../src-shared/model/map';
import { POLICIES } from '../../src-shared/model/policy';

export const field = (name: string, lsb: number, width: number, rest: Partial<Field> = {}): Field => ({
  name,
  lsb,
  width,
  policy: POLICIES.RW,
  ...rest,
});

export const register = (
  name: string,
  address: number,
  fields: Field[] = [],
  rest: Partial<Register> = {},
): Register => ({ name, address: BigInt(address), width: 8, fields, ...rest });

export const group = (name: string, registers: Register[], rest: Partial<Group> = {}): Group => ({
  name,
  registers,
  groups: [],
  ...rest,
});

export const mapOfGroups = (groups: Group[], rest: Partial<Device> = {}): RegisterMap => ({
  devices: [{ name: 'D', addressUnit: 'byte', groups, ...rest }],
});

export const mapOf = (...registers: Register[]) => mapOfGroups([group('G', registers)]);
