// A browser's own picker sees the browser's computer and hides paths, so this one lists the engine's folder.

import { ArrowUp, File as FileIcon, Folder, Upload } from 'lucide-react';
import { useCallback, useEffect, useRef, useState } from 'react';
import type { FolderListing } from '../../src-shared/api/host';
import { messageOf } from '../../src-shared/util/errors';
import { Button, IconButton } from '../ui/buttons';
import { confirm } from '../ui/confirm';
import { Dialog } from '../ui/Dialog';
import { Checkbox, TextField } from '../ui/inputs';
import { Notice, Spacer } from '../ui/layout';
import { upload, type Picking } from './files';
import { client } from './link';

type Entry = FolderListing['entries'][number];

const ACTIONS = { open: 'Open', save: 'Save', folder: 'Choose this folder' };

const hasEnding = (name: string, extensions: readonly string[]) =>
  extensions.some((extension) =>
    name.toLowerCase().endsWith(`.${extension.replace(/^\./, '').toLowerCase()}`),
  );

function useFolder() {
  const [listing, setListing] = useState<FolderListing>();
  const [error, setError] = useState<string>();
  const fail = useCallback((cause: unknown) => setError(messageOf(cause)), []);
  const enter = useCallback(
    (folder?: string) =>
      void client.call('host.listFolder', { folder }).then((next) => {
        setListing(next);
        setError(undefined);
      }, fail),
    [fail],
  );
  useEffect(() => enter(), [enter]);
  return { listing, error, enter, fail };
}

function UploadButton({ onDone, onError }: { onDone: Picking['done']; onError: (error: unknown) => void }) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button
        icon={Upload}
        title="Copy a file from this computer into the bench's folder"
        onClick={() => input.current?.click()}
      >
        Upload…
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        onChange={({ target }) => void (target.files?.[0] && upload(target.files[0]).then(onDone, onError))}
      />
    </>
  );
}

interface EntriesProps {
  entries: readonly Entry[];
  selected: string;
  onClick: (entry: Entry) => void;
  onChoose: (entry: Entry) => void;
}

function Entries({ entries, selected, onClick, onChoose }: EntriesProps) {
  return (
    <div className="host-entries" role="group" aria-label="Files and folders">
      {entries.map((entry) => (
        <Button
          key={entry.path}
          variant="quiet"
          icon={entry.kind === 'folder' ? Folder : FileIcon}
          aria-current={entry.name === selected}
          onClick={() => onClick(entry)}
          onDoubleClick={() => entry.kind === 'file' && onChoose(entry)}
        >
          <span className="truncate">{entry.name}</span>
        </Button>
      ))}
      {!entries.length && <p className="muted">Nothing of this kind is here.</p>}
    </div>
  );
}

export function FilePicker({ request }: { request: Picking }) {
  const { mode, title, extensions = [], suggestedName = '', done } = request;
  const { listing, error, enter, fail } = useFolder();
  const [name, setName] = useState(suggestedName.replace(/^.*[/\\]/, ''));
  const [showAll, setShowAll] = useState(false);

  async function choose(typed: string): Promise<void> {
    if (!listing) return;
    if (mode === 'folder') return done(listing.folder);
    const entry = listing.entries.find((each) => each.name === typed);
    if (entry?.kind === 'folder') return enter(entry.path);
    if (mode === 'open') return done(entry?.path ?? `${listing.folder}/${typed}`);
    // Only a name in the listed folder can be checked for what it would replace.
    if (/[/\\]/.test(typed)) return fail('Give a name without a folder, and choose the folder above.');
    const question = { title: `Replace ${typed}?`, confirmLabel: 'Replace', danger: true };
    if (!entry || (await confirm(question))) done(entry?.path ?? `${listing.folder}/${typed}`);
  }

  const wanted = (entry: Entry) =>
    mode !== 'folder' && (showAll || !extensions.length || hasEnding(entry.name, extensions));
  const ready = listing && (mode === 'folder' || name.trim());
  const submit = () => void (ready && choose(name.trim()));
  const footer = (
    <>
      {mode === 'open' && <UploadButton onDone={done} onError={fail} />}
      {mode !== 'folder' && extensions.length > 0 && (
        <Checkbox label="All files" checked={showAll} onChange={setShowAll} />
      )}
      <Spacer />
      <Button onClick={() => done(undefined)}>Cancel</Button>
      <Button variant="primary" disabled={!ready} onClick={submit}>
        {ACTIONS[mode]}
      </Button>
    </>
  );
  return (
    <Dialog title={title} size="medium" onClose={() => done(undefined)} footer={footer}>
      <div className="stack">
        <div className="host-place">
          <IconButton
            icon={ArrowUp}
            label="Parent folder"
            disabled={!listing?.parent}
            onClick={() => enter(listing?.parent)}
          />
          <span className="mono truncate">{listing?.folder}</span>
        </div>
        <Entries
          entries={listing?.entries.filter((entry) => entry.kind === 'folder' || wanted(entry)) ?? []}
          selected={name}
          onClick={(entry) => (entry.kind === 'folder' ? enter(entry.path) : setName(entry.name))}
          onChoose={(entry) => void choose(entry.name)}
        />
        {Boolean(listing?.omitted) && <p className="muted">{listing?.omitted} more are not listed.</p>}
        {mode !== 'folder' && (
          <TextField label="File name" value={name} onChange={setName} onEnter={submit} />
        )}
        {error && <Notice tone="danger">{error}</Notice>}
      </div>
    </Dialog>
  );
}
