import { Camera, Ellipsis, FolderOpen } from 'lucide-react';
import { useState } from 'react';
import type { KeptSnapshot } from '../../src-shared/api/snapshots';
import { chooseFile, client } from '../host';
import {
  attempt,
  Button,
  confirm,
  EmptyState,
  fileName,
  IconButton,
  isConnected,
  Menu,
  TextField,
  toast,
  Toolbar,
  useCommands,
  useDockPayload,
  useQuery,
  useSession,
} from '../ui';
import { withDevice } from '../ui/choose-device';
import { SnapshotView } from './SnapshotView';
import './snapshots.css';

const when = (time: string): string =>
  time
    ? new Date(time).toLocaleString(undefined, { dateStyle: 'short', timeStyle: 'medium', hour12: false })
    : '';

async function exportSnapshot({ id, name }: KeptSnapshot): Promise<void> {
  const suggestedName = `${name.replace(/[^\p{L}\p{N}_-]+/gu, '-')}.snapshot.json`;
  const file = await chooseFile({
    mode: 'save',
    title: 'Save the snapshot',
    extensions: ['json'],
    suggestedName,
  });
  if (file)
    toast(`Saved ${fileName((await client.call('snapshots.export', { id, file })).file)}`, { tone: 'ok' });
}

async function deleteSnapshot({ id, name }: KeptSnapshot): Promise<void> {
  const question = {
    title: `Delete ${name}?`,
    message: 'This cannot be undone.',
    confirmLabel: 'Delete',
    danger: true,
  };
  if (await confirm(question)) await client.call('snapshots.delete', { id });
}

function Entry({ kept, chosen, onChoose }: { kept: KeptSnapshot; chosen: boolean; onChoose: () => void }) {
  const [draft, setDraft] = useState<string>();
  if (draft !== undefined) {
    const stop = () => setDraft(undefined);
    const rename = () =>
      void attempt(client.call('snapshots.rename', { id: kept.id, name: draft }).then(stop));
    return (
      <li>
        <TextField
          label="New name"
          hideLabel
          autoFocus
          value={draft}
          onChange={setDraft}
          onEnter={rename}
          onBlur={stop}
          onKeyDown={({ key }) => key === 'Escape' && stop()}
        />
      </li>
    );
  }
  const items = [
    { label: 'Rename', run: () => setDraft(kept.name) },
    { label: 'Save to a file…', run: () => void attempt(exportSnapshot(kept)) },
    { label: 'Delete…', run: () => void attempt(deleteSnapshot(kept)) },
  ];
  return (
    <li className={chosen ? 'chosen' : undefined}>
      <button type="button" aria-current={chosen} title={kept.name} onClick={onChoose}>
        <span className="truncate">{kept.name}</span>
        <span className="muted">{when(kept.time)}</span>
      </button>
      <Menu label={`Actions for ${kept.name}`} icon={Ellipsis} iconOnly items={items} />
    </li>
  );
}

export function SnapshotsPanel() {
  const connected = useSession(isConnected);
  const open = useSession(({ bench }) => bench !== null);
  const all = useQuery('snapshots.list', open ? {} : null, ['snapshots']).data ?? [];
  const [chosenId, setChosenId] = useState<string>();
  const [name, setName] = useState('');
  const chosen = all.find(({ id }) => id === chosenId) ?? all[0];

  async function take() {
    const taken = await client.call('snapshots.take', { name: name.trim() || `Snapshot ${all.length + 1}` });
    setName('');
    setChosenId(taken.id);
  }
  async function add(given?: string) {
    const file = given ?? (await chooseFile({ mode: 'open', title: 'A snapshot, or an i2cdump table' }));
    const kept = file && (await withDevice((device) => client.call('snapshots.import', { file, device })));
    if (kept) setChosenId(kept.id);
  }
  useDockPayload('snapshots', ({ file }) => void attempt(add(file)));
  useCommands([
    { id: 'snapshot-take', title: 'Snapshots: Take a snapshot', enabled: () => connected, run: take },
  ]);

  return (
    <div className="snapshots">
      <div className="panel snapshot-shelf">
        <Toolbar label="Snapshots">
          <TextField
            label="Name of the new snapshot"
            hideLabel
            placeholder="Name"
            maxLength={80}
            value={name}
            onChange={setName}
            onEnter={() => connected && void attempt(take())}
          />
          <Button
            icon={Camera}
            disabled={!connected}
            title="Reads every register that is harmless to read"
            onClick={() => void attempt(take())}
          >
            Take
          </Button>
          <IconButton
            icon={FolderOpen}
            label="Open a snapshot or an i2cdump table"
            disabled={!open}
            onClick={() => void attempt(add())}
          />
        </Toolbar>
        <ul className="panel-body" aria-label="Snapshots of this bench">
          {all.map((kept) => (
            <Entry key={kept.id} kept={kept} chosen={kept === chosen} onChoose={() => setChosenId(kept.id)} />
          ))}
        </ul>
      </div>
      {chosen ? (
        <SnapshotView key={chosen.id} kept={chosen} all={all} />
      ) : (
        <EmptyState icon={Camera} title="No snapshots yet">
          Take one to keep the chip's state. You can then compare it with the chip, or restore it.
        </EmptyState>
      )}
    </div>
  );
}
