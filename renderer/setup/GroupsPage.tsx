import { Plus } from 'lucide-react';
import type { Outline } from '../../src-shared/api/setup';
import {
  keysOf,
  settingAt,
  textOf,
  withSetting,
  type Key,
  type Settings,
} from '../../src-shared/util/settings';
import { EmptyState, Menu, Select } from '../ui';
import { deviceKey, freeName, groupKeys, without } from './edits';
import { errorsUnder, isUnder, useForm } from './form/context';
import { Card, StrayCard } from './form/parts';
import { SequenceCard } from './SequenceCard';
import { Wiring } from './Wiring';

const NEW = '\nnew';
const MOST_OFFERED = 500;

interface Group {
  readonly device: string;
  readonly path: string;
  readonly at: Key;
  readonly indirect: boolean;
  /** It has an entry, or needs one. */
  readonly listed: boolean;
}

/** An entry may name its group by any tail of the path. */
export function groupsIn(settings: Settings, outline: Outline | undefined): Group[] {
  return (outline?.devices ?? []).flatMap(({ name: device, groups }) => {
    const scope = [...deviceKey(settings, device), 'groups'];
    const keys = keysOf(settingAt(settings, scope));
    const keyOf = (path: string) =>
      keys.find((key) => key === path) ??
      keys.find(
        (key) =>
          !groups.some((each) => each.path === key) &&
          `.${device}.${path}`.toLowerCase().endsWith(`.${key.toLowerCase()}`),
      );
    const inherits = (path: string) =>
      groups.some(
        (above) =>
          path.startsWith(`${above.path}.`) &&
          settingAt(settings, [...scope, keyOf(above.path) ?? '', 'sequence']),
      );
    return groups.map(({ path, indirect }) => {
      const key = keyOf(path);
      return {
        device,
        path,
        indirect,
        at: [...scope, key ?? path],
        listed: key !== undefined || (indirect && !inherits(path)),
      };
    });
  });
}

export const lacksSequence = (settings: Settings, { listed, indirect, at }: Group): boolean =>
  listed && indirect && !settingAt(settings, [...at, 'sequence']);

function GroupCard({ group }: { group: Group }) {
  const { settings, problems, change, set } = useForm();
  const { device, path, at, indirect } = group;
  const key = [...at, 'sequence'];
  const names = keysOf(settings.sequences);
  const chosen = textOf(settingAt(settings, key));
  const choose = (name: string) => {
    if (!name) return set(key, undefined);
    // A group behind a sequence has no wiring of its own, and the form no longer shows any.
    const wiring = keysOf(settingAt(settings, at)).filter((each) => each !== 'sequence' && each !== 'offset');
    const through = (old: Settings, sequence: string) =>
      wiring.reduce(
        (all, each) => withSetting(all, [...at, each], undefined),
        withSetting(old, key, sequence),
      );
    if (name !== NEW) return change((old) => through(old, name));
    const made = freeName(path.split('.').at(-1)?.toLowerCase() ?? 'sequence', names);
    change((old) => withSetting(through(old, made), ['sequences', made], { preset: 'index-data' }));
  };
  const remove = settingAt(settings, at) === undefined ? undefined : () => change((old) => without(old, at));
  return (
    <Card
      kind="Group"
      name={`${device}.${path}`}
      note={indirect ? 'indirect' : undefined}
      at={at}
      onRemove={remove}
    >
      <Select
        className="setup-inline"
        label="Reached through"
        value={names.find((name) => name.toLowerCase() === chosen.toLowerCase()) ?? ''}
        options={[
          { value: '', label: indirect ? 'Nothing yet' : 'The bus, directly' },
          ...names.map((value) => ({ value, label: `The sequence ${value}` })),
          { value: NEW, label: 'A new sequence' },
        ]}
        hint={lacksSequence(settings, group) && 'Its registers cannot be reached until it has a sequence.'}
        error={errorsUnder(problems, key)[0]?.message}
        onChange={choose}
      />
      {!indirect && !chosen && <Wiring at={at} />}
    </Card>
  );
}

export function GroupsPage() {
  const { settings, outline, set } = useForm();
  const groups = groupsIn(settings, outline);
  const listed = groups.filter((group) => group.listed);
  const others = groups.filter((group) => !group.listed).slice(0, MOST_OFFERED);
  const sequences = keysOf(settings.sequences);
  const strays = (outline ? groupKeys(settings) : []).filter(
    (at) => !listed.some((group) => isUnder(group.at, at)),
  );
  const add = others.length > 0 && (
    <Menu
      label="Set up another group"
      variant={listed.length ? 'quiet' : 'default'}
      icon={Plus}
      items={others.map(({ device, path, at }) => ({ label: `${device}.${path}`, run: () => set(at, {}) }))}
    />
  );
  if (!listed.length && !sequences.length && !strays.length) {
    return (
      <EmptyState title="The maps mark no group as indirect" actions={add}>
        A group needs an entry only if it is reached through other registers, or on another bridge or address.
      </EmptyState>
    );
  }
  return (
    <>
      {listed.map((group) => (
        <GroupCard key={`${group.device}.${group.path}`} group={group} />
      ))}
      {strays.map((at) => (
        <StrayCard key={at.join()} kind="Group" at={at} />
      ))}
      {sequences.map((name, place) => (
        <SequenceCard key={`${place} of ${sequences.length}`} name={name} />
      ))}
      <div className="cluster">{add}</div>
    </>
  );
}
