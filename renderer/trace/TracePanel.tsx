import { Flag, History, Pause, Play, ScrollText } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { TracePage } from '../../src-shared/api/trace';
import { client } from '../host';
import {
  attempt,
  Badge,
  Button,
  Divider,
  EmptyState,
  fileName,
  IconButton,
  Notice,
  plural,
  Progress,
  Spacer,
  TextField,
  Toolbar,
  useCommands,
  useDockPayload,
  useDockVisible,
  useQuery,
  useSession,
} from '../ui';
import { chooseTrace, FileControls } from './FileControls';
import { FilterControls } from './FilterControls';
import { atLine } from './lines';
import { List, useTop } from './List';
import { Moment } from './Moment';
import { asked, follow, isFiltering, openFile, setFilter, show, showOperation, useView } from './view';
import './trace.css';

/** Rows fetched on each side of those in sight, so that a turn of the wheel finds them there. */
const MARGIN = 24;

const mark = (text: string) =>
  attempt(client.call('trace.note', { text: text.trim() || 'Marker', marker: true }));

function NoteControls() {
  const [text, setText] = useState('');
  const done = (result: null | undefined) => result === null && setText('');
  return (
    <>
      <TextField
        label="Add a note"
        hideLabel
        className="trace-note"
        placeholder="Add a note"
        maxLength={2000}
        value={text}
        onChange={setText}
        onEnter={() => text.trim() && void attempt(client.call('trace.note', { text })).then(done)}
      />
      <IconButton icon={Flag} label="Add a marker" onClick={() => void mark(text).then(done)} />
    </>
  );
}

function SourceControls({ total }: { total: number }) {
  const file = useView((view) => view.file);
  const following = useView((view) => view.top === undefined);
  const [top] = useTop(total);
  if (file) {
    return (
      <>
        <Button onClick={() => show(undefined)}>Back to live</Button>
        <Badge tone="warning" icon={History} title={file}>
          <span className="trace-file truncate">{fileName(file)}</span>
        </Badge>
      </>
    );
  }
  return (
    <Button
      className="trace-follow"
      variant={following ? 'default' : 'primary'}
      icon={following ? Pause : Play}
      title={following ? 'Hold the list still. Recording goes on.' : 'Go to the newest row, and stay with it'}
      onClick={() => (following ? useView.setState({ top }) : follow())}
    >
      {following ? 'Pause' : 'Follow'}
    </Button>
  );
}

function Nothing({ page }: { page: TracePage }) {
  const filter = useView((view) => view.filter);
  if (page.progress < 1) return <EmptyState title="Reading the trace…" />;
  if (isFiltering(filter))
    return (
      <EmptyState
        title="No row passes the filter"
        actions={<Button onClick={() => setFilter({})}>Clear all filters</Button>}
      />
    );
  return (
    <EmptyState icon={ScrollText} title="Nothing is recorded yet">
      Every read and write will appear here, and is saved to a file as it happens.
    </EmptyState>
  );
}

export function TracePanel() {
  const { file, filter, top, room, selected, expanded } = useView();
  const benchFile = useSession(({ bench }) => bench?.file);
  useEffect(() => show(undefined), [benchFile]);
  useDockPayload('trace', (payload) => {
    if (payload.open) void chooseTrace();
    if (payload.file) void openFile(payload.file);
    if (payload.path) show(undefined, { path: payload.path });
    if (payload.id !== undefined) void showOperation(payload.id);
  });
  useCommands([
    { id: 'trace-marker', title: 'Trace: Add a marker', shortcut: 'Mod+Shift+M', run: () => mark('') },
  ]);

  // The list may stand up to a screenful before `top`, when that is near the end.
  const first = top === undefined ? undefined : atLine(expanded, top).row - room;
  const start = first === undefined ? undefined : Math.max(0, (Math.floor(first / MARGIN) - 1) * MARGIN);
  const count = start === undefined ? room : 2 * room + 3 * MARGIN;
  const visible = useDockVisible('trace');
  const { data: page, error } = useQuery(
    'trace.page',
    visible ? { file, filter: asked(filter), start, count } : null,
    ['trace'],
  );
  const total = page?.total ?? 0;

  return (
    <div className="panel trace">
      <Toolbar label="Trace">
        <SourceControls total={total} />
        <Divider />
        <FilterControls shown={page?.rows[0]?.time} />
        <span className="muted trace-count">{page && plural(total, 'row')}</span>
        {page && page.progress < 1 && <Progress label="Reading the trace" done={page.progress} total={1} />}
        <Spacer />
        {!file && <NoteControls />}
        <FileControls empty={!total} />
      </Toolbar>
      {error && <Notice tone="danger">{error}</Notice>}
      {page && page.warnings.length > 0 && <Notice tone="warning">{page.warnings.join(' ')}</Notice>}
      <div className="trace-body">
        {page && (total ? <List page={page} /> : <Nothing page={page} />)}
        {selected && <Moment file={file} position={selected.position} />}
      </div>
    </div>
  );
}
