import { Check } from 'lucide-react';
import { useState, type KeyboardEvent } from 'react';
import { flushSync } from 'react-dom';
import { client } from '../host';
import { goTo } from '../registers/state';
import { attempt, Dialog, runCommand, shortcutText, TextField, useQuery, useSession } from '../ui';
import { isEnabled, useCommandList } from '../ui/commands';
import './dialogs.css';

interface Entry {
  readonly key: string;
  readonly title: string;
  readonly hint?: string;
  readonly checked?: boolean;
  readonly run: () => void;
}

function useEntries(text: string): Entry[] {
  const words = text.toLowerCase().split(/\s+/);
  const hasBench = useSession(({ bench }) => bench !== null);
  const { data: paths = [] } = useQuery('map.complete', hasBench && text.length > 1 ? { text } : null);
  const matches = (title: string) => words.every((word) => title.toLowerCase().includes(word));
  const leads = ({ title }: Entry) => Number(title.toLowerCase().startsWith(text.toLowerCase()));
  const commands = useCommandList()
    .filter(
      (command) =>
        !command.unlisted && command.id !== 'palette' && isEnabled(command) && matches(command.title),
    )
    .map(({ id, title, shortcut, checked }) => ({
      key: id,
      title,
      hint: shortcut && shortcutText(shortcut),
      checked: checked?.(),
      run: () => runCommand(id),
    }))
    .sort((a, b) => leads(b) - leads(a));
  const places = paths
    .filter(({ path }) => matches(path))
    .map(({ path, kind }) => ({
      key: path,
      title: path,
      hint: kind,
      run: () => void attempt(client.call('map.locate', { path }).then(goTo)),
    }));
  return [...commands, ...places];
}

/** Every command, and every register and field, by name. */
export function Palette({ onClose }: { onClose: () => void }) {
  const [text, setText] = useState('');
  const [active, setActive] = useState(0);
  const entries = useEntries(text.trim());
  const run = (entry: Entry | undefined) => {
    if (!entry) return;
    // The command may move the focus, which it cannot do from under a modal dialog.
    flushSync(onClose);
    entry.run();
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
    event.preventDefault();
    const next = (active + entries.length + (event.key === 'ArrowDown' ? 1 : -1)) % (entries.length || 1);
    setActive(next);
    document.getElementById(`palette-${next}`)?.scrollIntoView({ block: 'nearest' });
  };
  return (
    <Dialog title="Command palette" className="palette" onClose={onClose}>
      <TextField
        label="Command, register or field"
        hideLabel
        placeholder="Type a command, a register or a field"
        maxLength={200}
        role="combobox"
        aria-expanded
        aria-controls="palette-entries"
        aria-activedescendant={entries[active] && `palette-${active}`}
        value={text}
        onChange={(next) => {
          setText(next);
          setActive(0);
        }}
        onKeyDown={onKeyDown}
        onEnter={() => run(entries[active])}
      />
      <div id="palette-entries" role="listbox" aria-label="Matches">
        {entries.map((entry, index) => (
          <div
            key={entry.key}
            id={`palette-${index}`}
            className="option"
            role="option"
            aria-selected={index === active}
            onClick={() => run(entry)}
          >
            <span className="option-icon">{entry.checked && <Check role="img" aria-label="on" />}</span>
            <span className="truncate">{entry.title}</span>
            <span className="option-hint">{entry.hint}</span>
          </div>
        ))}
      </div>
      {!entries.length && <p className="muted">Nothing has that name.</p>}
    </Dialog>
  );
}
