import { Download, Eraser, Play, Square, Zap } from 'lucide-react';
import { useState } from 'react';
import { WATCH_LIMITS } from '../../src-shared/api/watch-limits';
import type { WatchState } from '../../src-shared/api/watch';
import { chooseFile, client } from '../host';
import {
  attempt,
  Badge,
  Button,
  confirm,
  fileName,
  formatTime,
  IconButton,
  isConnected,
  Menu,
  openDock,
  PathInput,
  plural,
  Select,
  toast,
  useSession,
  type DockPayloads,
} from '../ui';

const RATES = [1 / 60, 0.1, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, WATCH_LIMITS.fastest];
/** Below this share of the rate, the shortfall is pointed out. */
const KEEPS_UP = 0.9;
const MOST_FIRINGS_LISTED = 30;

const rounded = (rate: number) => Number(rate.toPrecision(3));
const rateText = (rate: number) => (rate < 1 ? `every ${rounded(1 / rate)} s` : `${rounded(rate)} Hz`);

export const addToWatch = (path: string) => attempt(client.call('watch.add', { paths: [path] }));

export function PollControls({ state }: { state: WatchState }) {
  const { running, rate, achieved, items } = state;
  const connected = useSession(isConnected);
  const rates = [...new Set([...RATES, rate])].sort((a, b) => a - b);
  const slow = achieved !== undefined && achieved < rate * KEEPS_UP;
  return (
    <>
      <Button
        className="watch-start"
        variant={running ? 'default' : 'primary'}
        icon={running ? Square : Play}
        disabled={!running && !(connected && items.length)}
        title={connected ? undefined : 'Connect first'}
        onClick={() => void attempt(client.call(running ? 'watch.stop' : 'watch.start', {}))}
      >
        {running ? 'Stop' : 'Start'}
      </Button>
      <Select
        label="Rate"
        value={String(rate)}
        options={rates.map((each) => ({ value: String(each), label: rateText(each) }))}
        onChange={(value) => void attempt(client.call('watch.setRate', { rate: Number(value) }))}
      />
      <span className="watch-achieved">
        {running && achieved !== undefined && (
          <Badge
            tone={slow ? 'warning' : 'ok'}
            title={slow ? 'The bus cannot keep up with this rate' : undefined}
          >
            achieved {rateText(achieved)}
          </Badge>
        )}
      </span>
    </>
  );
}

export function AddControl() {
  const [path, setPath] = useState('');
  return (
    <PathInput
      label="Watch a field"
      hideLabel
      className="watch-add"
      placeholder="Add a field"
      value={path}
      onChange={setPath}
      onSubmit={(chosen) => void addToWatch(chosen).then((added) => added && setPath(''))}
    />
  );
}

const showInTrace = (row: DockPayloads['trace'] & { id: number }) => openDock('trace', row);

export function Firings({ state: { firings, ended } }: { state: WatchState }) {
  const items = firings
    .slice(-MOST_FIRINGS_LISTED)
    .reverse()
    .map(({ id, time, text }) => ({
      label: text,
      hint: formatTime(time),
      title: 'Show in the trace',
      run: () => showInTrace({ id }),
    }));
  return (
    <>
      {(ended?.by === 'trigger' || ended?.by === 'fault') && (
        <span className={`watch-ended truncate ${ended.by}`} role="status" title={ended.text}>
          {ended.text}
        </span>
      )}
      {items.length > 0 && <Menu icon={Zap} className="watch-armed" label="Triggered" items={items} />}
    </>
  );
}

async function save(): Promise<void> {
  const out = await chooseFile({
    mode: 'save',
    title: 'Export the samples',
    extensions: ['csv'],
    suggestedName: 'watch.csv',
  });
  const saved = out && (await attempt(client.call('watch.export', { out })));
  if (saved) toast(`Saved ${plural(saved.samples, 'sample')} in ${fileName(saved.file)}.`, { tone: 'ok' });
}

async function clear(): Promise<void> {
  const message = 'The plots begin again. The trace keeps every read.';
  if (await confirm({ title: 'Clear the samples?', message, confirmLabel: 'Clear' }))
    await attempt(client.call('watch.clear', {}));
}

export const SampleControls = ({ empty }: { empty: boolean }) => (
  <>
    <IconButton icon={Eraser} label="Clear the samples" disabled={empty} onClick={() => void clear()} />
    <IconButton
      icon={Download}
      label="Export the samples as CSV"
      disabled={empty}
      onClick={() => void save()}
    />
  </>
);
