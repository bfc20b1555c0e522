// Small pieces that every page of the setup dialog uses.

import { Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { settingAt, type Key } from '../../../src-shared/util/settings';
import { IconButton, Notice, Spacer, TextField } from '../../ui';
import { without } from '../edits';
import { errorsUnder, isUnder, useForm } from './context';
import type { Spec } from './specs';

interface CardProps {
  /** Such as "Bridge". With `name` it labels the card. */
  kind: string;
  name: string;
  note?: string;
  at: Key;
  onRemove?: () => void;
  children?: ReactNode;
}

/** One entry of the file, with the problems that belong to the whole of it. */
export function Card({ kind, name, note, at, onRemove, children }: CardProps) {
  const own = useForm().problems.filter(({ key }) => key.length === at.length && isUnder(key, at));
  return (
    <section className="setup-card" aria-label={`${kind} ${name}`}>
      <header>
        <span className="muted">{kind}</span>
        <h3 className="truncate">{name}</h3>
        {note && <span className="muted truncate">{note}</span>}
        <Spacer />
        {onRemove && <IconButton icon={Trash2} label={`Remove ${name}`} onClick={onRemove} />}
      </header>
      {children}
      {own.map(({ severity, message }) => (
        <Notice key={message} tone={severity === 'error' ? 'danger' : 'warning'}>
          {message}
        </Notice>
      ))}
    </section>
  );
}

/** An entry for something that the maps do not have, as after another map was chosen. */
export function StrayCard({ kind, at }: { kind: string; at: Key }) {
  const { change } = useForm();
  return (
    <Card
      kind={kind}
      name={at.at(-1) ?? ''}
      note="not in the maps"
      at={at}
      onRemove={() => change((old) => without(old, at))}
    />
  );
}

interface MoreProps {
  title?: string;
  /** The settings inside, so that it can say how many are set and open when one is wrong. */
  at?: Key;
  specs?: readonly Spec[];
  children: ReactNode;
}

/** What most benches never need. Its content exists only while it is open. */
export function More({ title = 'More settings', at = [], specs = [], children }: MoreProps) {
  const { settings, problems } = useForm();
  const [open, setOpen] = useState(false);
  const keys = specs.map(({ key }) => [...at, ...key]);
  const count = keys.filter((key) => settingAt(settings, key) !== undefined).length;
  if (!open && keys.some((key) => errorsUnder(problems, key).length)) setOpen(true);
  return (
    <details className="setup-more" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {title}
        {count > 0 && ` (${count} set)`}
      </summary>
      {open && <div className="stack">{children}</div>}
    </details>
  );
}

interface NameFieldProps {
  label?: string;
  name: string;
  taken: readonly string[];
  onRename: (name: string) => void;
}

/** The key of an entry. A half-typed name could collide with another, so it applies when the field is left. */
export function NameField({ label = 'Name', name, taken, onRename }: NameFieldProps) {
  const [typed, setTyped] = useState<string>();
  const wanted = typed?.trim() ?? name;
  const isTaken = taken.some((other) => other !== name && other.toLowerCase() === wanted.toLowerCase());
  const error = isTaken
    ? 'That name is taken.'
    : /^[^\s.,@="#$*?]+$/.test(wanted)
      ? undefined
      : 'Use one word.';
  const apply = () => {
    if (!error && wanted !== name) onRename(wanted);
    setTyped(undefined);
  };
  return (
    <TextField
      label={label}
      mono
      value={typed ?? name}
      error={typed === undefined ? undefined : error}
      onChange={setTyped}
      onBlur={apply}
      onEnter={apply}
    />
  );
}
