import { Radar } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RawBus, Scan } from '../../src-shared/api/bus';
import { keysOf, settingAt, type Key } from '../../src-shared/util/settings';
import { BUS_NAMES, SCAN_CAUTION } from '../bus/words';
import { useAction } from '../bus/useAction';
import { client } from '../host';
import { Button, formatAddress, Notice, Select } from '../ui';
import { bridgeAt, bridgesOf, busAt, busesOf, typeOf, withBus, without } from './edits';
import { Failure } from './Failure';
import { errorsUnder, useForm } from './form/context';
import { More } from './form/parts';
import { SettingField, SettingFields } from './form/SettingField';
import { I2C_ADDRESS, moreWiring, SPI_PRESET } from './wiring-specs';

function ScanResult({ scan, onPick }: { scan: Scan; onPick: (address: string) => void }) {
  const found = scan.addresses.filter(({ state }) => state !== 'absent');
  if (!found.length)
    return <Notice tone="warning">Nothing answered. Check power, ground and the pull-ups.</Notice>;
  return (
    <Notice>
      <div className="cluster">
        Pick the address of this chip:
        {found.map(({ address, state }) => (
          <Button
            key={address}
            className="mono"
            disabled={state === 'claimed'}
            onClick={() => onPick(formatAddress(address))}
          >
            {formatAddress(address)}
            {state === 'claimed' && ' (kernel driver)'}
          </Button>
        ))}
      </div>
    </Notice>
  );
}

interface WiringProps {
  /** A device's entry, or a group's. */
  at: Key;
  /** More for the part that is tucked away. */
  children?: ReactNode;
}

/** Which bridge and bus lead to a device or a group, and how it is addressed there. */
export function Wiring({ at, children }: WiringProps) {
  const { settings, types, problems, change, set } = useForm();
  const isGroup = at.length > 2;
  const entry = settingAt(settings, at);
  const bridges = keysOf(bridgesOf(settings));
  const ownBridge = settingAt(entry, ['bridge']) !== undefined;
  const bridge = bridgeAt(settings, isGroup && !ownBridge ? at.slice(0, 2) : at);
  const type = types.find((each) => each.type === typeOf(settings, bridge ?? bridges[0] ?? ''));
  const bus = entry === undefined || (isGroup && busAt(entry) === 'memory') ? 'none' : busAt(entry);
  const scan = useAction<Scan>(JSON.stringify(bridgesOf(settings)[bridge ?? '']));

  const buses = [...new Set([...busesOf(type), bus])].filter(
    (each): each is RawBus => each !== 'none' && !(isGroup && each === 'memory'),
  );
  const unwired = isGroup
    ? 'As the device'
    : type?.type === 'simulator'
      ? 'Any (simulated)'
      : 'Not connected';
  const setBus = (next: RawBus | 'none') => {
    if (next === 'none' && !isGroup) change((old) => without(old, at));
    else
      change((old) =>
        withBus(old, at, next === 'none' ? 'memory' : next, isGroup ? undefined : (bridge ?? bridges[0])),
      );
  };
  // A device's entry may also hold its groups, which must not vanish with one click.
  const holdsMore = !isGroup && ['groups', 'interfaces', 'from'].some((key) => settingAt(entry, [key]));
  const more = moreWiring(bus === 'none' ? busAt(settingAt(settings, at.slice(0, 2))) : bus).filter(
    ({ key: [first] }) => bus !== 'none' || (first !== 'i2c' && first !== 'spi'),
  );

  return (
    <>
      <div className="setup-row">
        {(bridges.length > 1 || !bridge) && entry !== undefined && (
          <Select
            label="Bridge"
            value={isGroup && !ownBridge ? '' : (bridge ?? '')}
            options={[
              { value: '', label: isGroup ? 'As the device' : 'Choose…' },
              ...bridges.map((value) => ({ value, label: value })),
            ]}
            onChange={(value) => set([...at, 'bridge'], value || undefined)}
          />
        )}
        <Select
          label="Bus"
          value={bus}
          options={[
            ...buses.map((value) => ({ value, label: BUS_NAMES[value] })),
            { value: 'none', label: unwired, disabled: holdsMore },
          ]}
          onChange={setBus}
        />
        {bus === 'i2c' && (
          <>
            <SettingField at={at} spec={I2C_ADDRESS} />
            <div className="setup-actions">
              <Button
                icon={Radar}
                title={SCAN_CAUTION}
                aria-busy={scan.busy}
                onClick={() => scan.run(() => client.call('setup.scan', { settings, bridge }))}
              >
                {scan.busy ? 'Scanning…' : 'Scan'}
              </Button>
            </div>
          </>
        )}
        {bus === 'spi' && <SettingField at={at} spec={SPI_PRESET} />}
      </div>
      {bus === 'i2c' && scan.result && (
        <ScanResult scan={scan.result} onPick={(address) => set([...at, 'i2c', 'address'], address)} />
      )}
      <Failure
        error={
          scan.error ?? errorsUnder(problems, [...at, 'spi']).find(({ key }) => key.at(-1) === 'spi')?.message
        }
      />
      {(entry !== undefined || isGroup) && (
        <More at={at} specs={more}>
          <div className="setup-grid">
            <SettingFields at={at} specs={more} />
          </div>
          {children}
        </More>
      )}
    </>
  );
}
