import type { Field, Group, Register, RegisterMap } from '../../model/map';
import type { Position } from '../../util/errors';
import type { Task } from '../../util/task';

/** Names `file` in every position, so that a fault in an included map is reported where it is. */
export function* placedIn(map: RegisterMap, file: string): Task<RegisterMap> {
  const place = <T extends { readonly at?: Position }>(part: T): T =>
    part.at && !part.at.file ? { ...part, at: { ...part.at, file } } : part;
  const shared = new Map<readonly Field[], readonly Field[]>();
  let done = 0;

  function* placeGroups(sources: readonly Group[]): Task<Group[]> {
    const groups: Group[] = [];
    for (const group of sources) {
      const registers: Register[] = [];
      for (const register of group.registers) {
        const fields = shared.get(register.fields) ?? register.fields.map(place);
        shared.set(register.fields, fields);
        registers.push(place({ ...register, fields }));
        if (++done % 512 === 0) yield { label: 'Including a map', done, total: 0 };
      }
      const memories = group.memories?.map(place);
      groups.push(place({ ...group, registers, memories, groups: yield* placeGroups(group.groups) }));
    }
    return groups;
  }

  const devices = [];
  for (const device of map.devices) devices.push({ ...device, groups: yield* placeGroups(device.groups) });
  return { ...map, devices };
}
