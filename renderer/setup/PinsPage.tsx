import { Plus, Trash2 } from 'lucide-react';
import { keysOf, withKeyRenamed } from '../../src-shared/util/settings';
import { Button, EmptyState, IconButton, Select } from '../ui';
import { bridgeAt, bridgesOf, freeName, typeOf, without } from './edits';
import { errorsUnder, useForm } from './form/context';
import { NameField } from './form/parts';
import { SettingField } from './form/SettingField';
import { spec } from './form/specs';

const PIN = spec('pin', 'Pin number', 'number');

export function PinsPage() {
  const { settings, types, problems, change, set } = useForm();
  const names = keysOf(settings.pins);
  const bridges = keysOf(bridgesOf(settings));
  const hasPins = (bridge: string) =>
    types.some(({ type, buses }) => type === typeOf(settings, bridge) && buses.includes('pins'));
  const first = bridges.find(hasPins);
  const add = (
    <Button
      icon={Plus}
      variant={names.length ? 'quiet' : 'default'}
      disabled={!first}
      onClick={() => set(['pins', freeName('Pin', names)], { bridge: first })}
    >
      Add a pin
    </Button>
  );
  if (!names.length) {
    return (
      <EmptyState title="No pin is named" actions={add}>
        {first
          ? 'Name a spare pin of the bridge to switch power or hold reset, from the Bus panel or from a script.'
          : 'No bridge of this bench has pins.'}
      </EmptyState>
    );
  }
  return (
    <>
      {names.map((name, place) => {
        const at = ['pins', name];
        return (
          <div key={place} className="setup-row" role="group" aria-label={`Pin ${name}`}>
            <NameField
              name={name}
              taken={names}
              onRename={(to) => set(['pins'], withKeyRenamed(settings.pins, name, to))}
            />
            <Select
              label="Bridge"
              value={bridgeAt(settings, at) ?? ''}
              options={[
                { value: '', label: 'Choose…', disabled: true },
                ...bridges.map((value) => ({ value, label: value, disabled: !hasPins(value) })),
              ]}
              error={errorsUnder(problems, at).find(({ key }) => key[2] !== 'pin')?.message}
              onChange={(bridge) => set([...at, 'bridge'], bridge)}
            />
            <SettingField at={at} spec={PIN} />
            <div className="setup-actions">
              <IconButton
                icon={Trash2}
                label={`Remove ${name}`}
                onClick={() => change((old) => without(old, at))}
              />
            </div>
          </div>
        );
      })}
      <div className="cluster">{add}</div>
    </>
  );
}
