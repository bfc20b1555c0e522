import type { Device, Group, Register } from '../../model/map';
import { InputError, messageOf } from '../../util/errors';
import type { Task } from '../../util/task';
import type { MapReader } from '../reader';
import { anyList, isRecord, type Complain } from './codecs';
import { DEVICE, FORMAT, GROUP, REGISTER, VERSION } from './schema';

const MAX_GROUP_DEPTH = 128;

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // Engines word this differently, and not all of them give a position.
    const [cause = '', offset] = messageOf(error).split(/ (?:in JSON )?at position ([0-9]+)/);
    const lines = text.slice(0, Number(offset)).split('\n');
    const at = offset ? { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 } : {};
    const message = `The JSON is not well formed: ${cause.replace(/\s+/g, ' ')}. Mend it, or export the map again.`;
    throw new InputError([{ severity: 'error', ...at, message }]);
  }
}

function devicesOf(json: unknown): unknown {
  if (!isRecord(json) || json.format !== FORMAT) {
    throw new InputError(
      `This JSON is not a register map: it lacks "format": "${FORMAT}". "regbench map convert" writes one.`,
    );
  }
  if (typeof json.version === 'number' && json.version > VERSION) {
    throw new InputError(
      `The map has version ${json.version}, and this Regbench reads up to ${VERSION}. Update Regbench.`,
    );
  }
  if (json.version !== VERSION) throw new InputError(`The map must have "version": ${VERSION}.`);
  return json.devices;
}

function* readGroups(
  items: readonly unknown[],
  owner: string,
  depth: number,
  complain: Complain,
): Task<Group[]> {
  if (depth > MAX_GROUP_DEPTH)
    throw new InputError(`Groups nest deeper than the limit of ${MAX_GROUP_DEPTH}.`);
  const groups: Group[] = [];
  for (const [i, item] of items.entries()) {
    const path = `${owner}.groups[${i}]`;
    const head = GROUP.read(item, path, complain);
    if (!head) continue;
    const registers: Register[] = [];
    for (const [done, each] of (head.registers ?? []).entries()) {
      const register = REGISTER.read(each, `${path}.registers[${done}]`, complain);
      if (register) registers.push(register);
      if (done % 128 === 0) yield { label: 'Reading registers', done, total: head.registers?.length ?? 0 };
    }
    groups.push({
      ...head,
      registers,
      groups: yield* readGroups(head.groups ?? [], path, depth + 1, complain),
    });
  }
  return groups;
}

export const readJson: MapReader = function* ({ text }, context) {
  const complain: Complain = (severity, message) => context.report({ severity, message });
  const devices: Device[] = [];
  for (const [i, item] of (anyList.read(devicesOf(parse(text)), 'devices', complain) ?? []).entries()) {
    const head = DEVICE.read(item, `devices[${i}]`, complain);
    if (head) devices.push({ ...head, groups: yield* readGroups(head.groups, `devices[${i}]`, 0, complain) });
  }
  return { devices };
};
