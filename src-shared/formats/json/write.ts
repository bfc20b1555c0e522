import type { Group } from '../../model/map';
import type { MapWriter } from '../writer';
import { DEVICE, FORMAT, GROUP, REGISTER, VERSION } from './schema';

const writeGroup = (group: Group): unknown =>
  GROUP.write({
    ...group,
    registers: group.registers.map((register) => REGISTER.write(register)),
    groups: group.groups.length ? group.groups.map(writeGroup) : undefined,
  });

export const writeJson: MapWriter = (map) => {
  const devices = map.devices.map((device) =>
    DEVICE.write({ ...device, groups: device.groups.map(writeGroup) }),
  );
  return {
    content: `${JSON.stringify({ format: FORMAT, version: VERSION, devices }, undefined, 2)}\n`,
    losses: [],
  };
};
