import { ChevronDown, ChevronRight, Flag, StickyNote } from 'lucide-react';
import type { Outcome } from '../../src-shared/api/records';
import type { FieldChange, TraceEntry } from '../../src-shared/api/trace';
import { fieldsText, remarks, telling, valueText } from '../../src-shared/api/trace-text';
import { Badge, busText, classes, formatTime, formatValue, reveal, useBase, type Tone } from '../ui';
import { WRITES } from './view';

const OUTCOME_LOOKS: Record<Outcome, { tone?: Tone; title: string }> = {
  ok: { title: 'Done' },
  sent: { tone: 'neutral', title: 'Sent, on a bus that cannot acknowledge' },
  failed: { tone: 'danger', title: 'Failed' },
  unknown: { tone: 'warning', title: 'Interrupted: the chip may or may not have taken it' },
};

const MOST_FIELDS_SHOWN = 12;

export function OutcomeMark({ status }: { status: Outcome }) {
  const { tone, title } = OUTCOME_LOOKS[status];
  if (!tone) return <span className="muted">{status}</span>;
  return (
    <Badge tone={tone} title={title}>
      {status}
    </Badge>
  );
}

const FieldText = ({ field }: { field: FieldChange }) => (
  <span className={classes('trace-field', field.from !== undefined && 'changed')}>
    <span>{field.name}:</span> {valueText(field)}{' '}
  </span>
);

function Path({ entry: { path, width }, linked }: Pick<LineProps, 'entry' | 'linked'>) {
  const cut = path.lastIndexOf('.') + 1;
  const parts = (
    <>
      <span className="muted truncate">{path.slice(0, cut)}</span>
      <span className="truncate">{path.slice(cut)}</span>
    </>
  );
  if (!linked || width === undefined)
    return (
      <span className="trace-path mono" title={path}>
        {parts}
      </span>
    );
  return (
    <button
      type="button"
      tabIndex={-1}
      className="trace-path link mono"
      title={`Show ${path}`}
      onClick={(event) => {
        event.stopPropagation();
        reveal(path);
      }}
    >
      {parts}
    </button>
  );
}

function AccessCells({ entry, linked }: Pick<LineProps, 'entry' | 'linked'>) {
  const base = useBase();
  const { value, width, status, decoded, bus, burst, sequence } = entry;
  const said = remarks(entry);
  const traffic =
    bus?.map(busText).join('; ') ?? (burst ? 'in the burst before' : sequence && `sequence ${sequence}`);
  const shownValue = value && formatValue(value, base, width);
  return (
    <>
      <span role="gridcell">
        <Path entry={entry} linked={linked} />
      </span>
      <span role="gridcell" className="trace-value mono truncate" title={shownValue ?? undefined}>
        {shownValue}
      </span>
      <span
        role="gridcell"
        className="truncate"
        title={[fieldsText(decoded), said].filter(Boolean).join('\n')}
      >
        {telling(decoded)
          .slice(0, MOST_FIELDS_SHOWN)
          .map((field) => (
            <FieldText key={field.name + field.path} field={field} />
          ))}
        <span className={classes(entry.error ? 'trace-error' : 'muted')}>{said}</span>
      </span>
      <span role="gridcell" className={classes('trace-bus muted truncate', bus && 'mono')} title={traffic}>
        {traffic}
      </span>
      <span role="gridcell">
        <OutcomeMark status={status} />
      </span>
    </>
  );
}

interface LineProps {
  id?: string;
  entry: Omit<TraceEntry, 'steps'>;
  /** Its place among all lines, from 0. */
  line: number;
  /** Of a step. */
  depth?: number;
  selected?: boolean;
  /** Set for a row that has steps. */
  expanded?: boolean;
  /** A bench is open, so a register can be shown in it. */
  linked: boolean;
  onSelect: () => void;
  onToggle: () => void;
}

export function Line({
  id,
  entry,
  line,
  depth = 0,
  selected,
  expanded,
  linked,
  onSelect,
  onToggle,
}: LineProps) {
  const { time, origin, op } = entry;
  const Landmark = op === 'marker' ? Flag : op === 'note' ? StickyNote : undefined;
  const said = remarks(entry);
  return (
    <div
      id={id}
      role="row"
      aria-rowindex={line + 2}
      aria-level={depth + 1}
      aria-selected={selected}
      aria-expanded={expanded}
      className={classes('trace-line', depth > 0 && 'step', Landmark && op, WRITES.includes(op) && 'writes')}
      onClick={onSelect}
    >
      <span role="gridcell" className="mono muted" title={new Date(time).toLocaleString()}>
        {formatTime(time)}
      </span>
      <span role="gridcell" className="muted">
        {depth ? '' : origin}
      </span>
      <span role="gridcell" className="trace-op" style={{ paddingLeft: Math.min(depth, 2) * 10 }}>
        {expanded === undefined ? (
          <span className="trace-twist">{Landmark && <Landmark />}</span>
        ) : (
          <button
            type="button"
            tabIndex={-1}
            className="trace-twist link"
            aria-label={expanded ? 'Hide the steps' : 'Show the steps'}
            onClick={(event) => {
              event.stopPropagation();
              onToggle();
            }}
          >
            {expanded ? <ChevronDown /> : <ChevronRight />}
          </button>
        )}
        {op}
      </span>
      {Landmark ? (
        <span role="gridcell" className="trace-said truncate" title={said}>
          {entry.path && op === 'note' ? `${entry.path}: ${said}` : said}
        </span>
      ) : (
        <AccessCells entry={entry} linked={linked} />
      )}
    </div>
  );
}
