import { Activity, ZoomIn, ZoomOut } from 'lucide-react';
import { useState } from 'react';
import {
  Button,
  Divider,
  EmptyState,
  formatTime,
  IconButton,
  Notice,
  Select,
  Spacer,
  Toolbar,
  useDockPayload,
  useDockVisible,
  usePreference,
  useQuery,
} from '../ui';
import { RIGHT_PX, SCALE_PX } from './chart';
import { AddControl, addToWatch, Firings, PollControls, SampleControls } from './Controls';
import { Lane } from './Lane';
import { ticksIn, zoomed, type Range } from './ticks';
import { TriggerDialog } from './TriggerDialog';
import './watch.css';

const COLOURS = 6;
/** All lanes together get about this many columns, so that many lanes cost no more than a few. */
const COLUMN_BUDGET = 4000;
const MOST_COLUMNS = 800;
const NO_RANGE: Range = { from: 0, to: 1 };

const SPANS = [
  { value: '5000', label: 'last 5 s' },
  { value: '30000', label: 'last 30 s' },
  { value: '300000', label: 'last 5 min' },
  { value: '3600000', label: 'last hour' },
  { value: '0', label: 'all samples' },
];

function TimeAxis({ range, cursor }: { range?: Range; cursor?: number }) {
  const share = (time: number) => (range ? (time - range.from) / (range.to - range.from) : 0);
  return (
    <div className="watch-axis muted">
      <span className="truncate">
        {cursor === undefined
          ? range && 'Drag to zoom, double-click to undo'
          : `Values at ${formatTime(cursor)}`}
      </span>
      <div style={{ marginLeft: SCALE_PX, marginRight: RIGHT_PX }}>
        {(range ? ticksIn(range) : []).map(({ time, text }) => (
          <span key={time} style={{ left: `${share(time) * 100}%` }}>
            {text}
          </span>
        ))}
      </div>
    </div>
  );
}

export function WatchPanel() {
  const visible = useDockVisible('watch');
  const [span, setSpan] = usePreference('watch.span', '30000');
  const [zoom, setZoom] = useState<Range>();
  const [cursor, setCursor] = useState<number>();
  const [editing, setEditing] = useState<string>();
  useDockPayload('watch', ({ add }) => void addToWatch(add));

  const { data: state, error } = useQuery('watch.state', visible ? {} : null, ['watch']);
  const items = state?.items ?? [];
  const columns = Math.min(MOST_COLUMNS, Math.floor(COLUMN_BUDGET / (items.length || 1)));
  const stretch = zoom ?? { spanMs: Number(span) || undefined };
  const { data: plot } = useQuery('watch.plot', visible && items.length ? { ...stretch, columns } : null, [
    'watch',
  ]);
  const { data: near } = useQuery('watch.samples', visible && cursor ? { near: cursor, count: 1 } : null);
  if (!state) return error ? <Notice tone="danger">{error}</Notice> : null;

  const sample = near?.samples[0];
  const empty = !zoom && !plot?.series.some(({ times }) => times.length);
  const edited = items.find(({ path }) => path === editing);
  const zoomBy = (factor: number) => plot && setZoom(zoomed(plot, factor));
  return (
    <div className="panel watch">
      <Toolbar label="Watch">
        <PollControls state={state} />
        <AddControl />
        <Firings state={state} />
        <Spacer />
        {zoom ? (
          <Button onClick={() => setZoom(undefined)}>Reset zoom</Button>
        ) : (
          <Select label="Show" value={span} options={SPANS} onChange={setSpan} />
        )}
        <IconButton icon={ZoomIn} label="Zoom in" disabled={empty} onClick={() => zoomBy(0.5)} />
        <IconButton icon={ZoomOut} label="Zoom out" disabled={empty} onClick={() => zoomBy(2)} />
        <Divider />
        <SampleControls empty={empty} />
      </Toolbar>
      {items.length ? (
        <div className="watch-lanes panel-body">
          {items.map((item, i) => (
            <Lane
              key={item.path}
              item={item}
              colour={`--series-${(i % COLOURS) + 1}`}
              picture={{
                range: plot ?? NO_RANGE,
                series: plot?.series.find(({ path }) => path === item.path),
                marks: state.firings.map(({ time }) => time),
              }}
              value={sample ? (sample.values[near.paths.indexOf(item.path)] ?? undefined) : item.value}
              past={Boolean(sample) || !state.running}
              onCursor={(time) => setCursor(time && Math.round(time))}
              onZoom={setZoom}
              onTriggers={() => setEditing(item.path)}
            />
          ))}
          <TimeAxis range={empty ? undefined : plot} cursor={sample?.time} />
        </div>
      ) : (
        <EmptyState icon={Activity} title="Nothing is watched">
          Add a field above, or from its menu in the table. Then Start polls it and plots its value.
        </EmptyState>
      )}
      {edited && <TriggerDialog item={edited} onClose={() => setEditing(undefined)} />}
    </div>
  );
}
