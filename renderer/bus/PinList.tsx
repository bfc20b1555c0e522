import type { PinState } from '../../src-shared/api/bus';
import { client } from '../host';
import { attempt, Button, formatTime, isConnected, runCommand, Segmented, useQuery, useSession } from '../ui';

const LEVELS = [
  { value: 'high', label: 'High' },
  { value: 'low', label: 'Low' },
  { value: 'release', label: 'Release' },
] as const;

function PinRow({ state: { name, bridge, pin, driven, read } }: { state: PinState }) {
  const connected = useSession(isConnected);
  const readOnly = useSession(({ modes }) => modes.readOnly);
  return (
    <div className="bus-pin" role="group" aria-label={`Pin ${name}`}>
      <span className="mono truncate" title={`${name}: pin ${pin} of ${bridge}`}>
        {name}
      </span>
      <Segmented
        label="Drive"
        value={driven}
        options={LEVELS}
        disabled={!connected || readOnly}
        onChange={(level) => void attempt(client.call('pins.set', { name, level }))}
      />
      <Button disabled={!connected} onClick={() => void attempt(client.call('pins.read', { name }))}>
        Read
      </Button>
      <output
        className={read ? 'mono' : 'muted'}
        title={read ? `Read at ${formatTime(read.time)}` : 'Not read'}
      >
        {read?.level ?? '?'}
      </output>
    </div>
  );
}

export function PinList() {
  const { data: pins } = useQuery('pins.list', {}, ['pins']);
  return (
    <section className="bus-column bus-pins" aria-label="Pins">
      <h3 className="heading">Pins</h3>
      {pins?.map((pin) => (
        <PinRow key={pin.name} state={pin} />
      ))}
      {pins?.length === 0 && (
        <>
          <p className="muted">Name a pin of the bridge to switch power or hold reset from here.</p>
          <div className="cluster">
            <Button onClick={() => runCommand('setup')}>Bench setup…</Button>
          </div>
        </>
      )}
    </section>
  );
}
