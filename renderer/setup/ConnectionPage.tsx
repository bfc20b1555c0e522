import { Plus } from 'lucide-react';
import { keysOf, settingAt, textOf } from '../../src-shared/util/settings';
import { Button, plural } from '../ui';
import { BridgeCard } from './BridgeCard';
import { bridgesOf, deviceKey, withNewBridge } from './edits';
import { useForm } from './form/context';
import { Card, StrayCard } from './form/parts';
import { Preview, usePreview } from './Preview';
import { Wiring } from './Wiring';

const DevicePreview = ({ device }: { device: string }) => <Preview preview={usePreview({ device })} />;

export function ConnectionPage() {
  const { settings, outline, change } = useForm();
  const devices = (outline?.devices ?? []).map((device) => ({
    ...device,
    at: deviceKey(settings, device.name),
  }));
  const strays = outline
    ? keysOf(settings.devices).filter((key) => !devices.some(({ at }) => at[1] === key))
    : [];
  return (
    <>
      {/* By place, so that a card keeps the focus when its name follows its type. */}
      {keysOf(bridgesOf(settings)).map((name, place) => (
        <BridgeCard key={place} name={name} />
      ))}
      {devices.map(({ name, registerCount, at }) => {
        const from = textOf(settingAt(settings, [...at, 'from']));
        const note = [from && `a copy of ${from}`, plural(registerCount, 'register')]
          .filter(Boolean)
          .join(', ');
        return (
          <Card key={name} kind="Device" name={name} note={note} at={at}>
            <Wiring at={at}>
              <DevicePreview device={name} />
            </Wiring>
          </Card>
        );
      })}
      {strays.map((name) => (
        <StrayCard key={name} kind="Device" at={['devices', name]} />
      ))}
      <div className="cluster">
        <Button variant="quiet" icon={Plus} onClick={() => change(withNewBridge)}>
          Add a bridge
        </Button>
      </div>
    </>
  );
}
