import { Plus, X } from 'lucide-react';
import { useState } from 'react';
import { WATCH_LIMITS } from '../../src-shared/api/watch-limits';
import type { Trigger, WatchItem } from '../../src-shared/api/watch';
import { messageOf } from '../../src-shared/util/errors';
import { client } from '../host';
import { Button, Checkbox, Dialog, IconButton, Notice, Select, TextField, type Choice } from '../ui';

const CONDITIONS: readonly Choice<Trigger['when']>[] = [
  { value: 'changes', label: 'changes' },
  { value: 'equals', label: 'equals' },
  { value: 'above', label: 'goes above' },
  { value: 'below', label: 'goes below' },
];

/** A trigger as it is edited. It keeps its value while the condition needs none. */
interface Draft extends Pick<Trigger, 'when' | 'snapshot' | 'stop'> {
  readonly value: string;
  readonly decoded?: boolean;
}

const triggerOf = ({ when, value, decoded, snapshot, stop }: Draft): Trigger =>
  when === 'changes' ? { when, snapshot, stop } : { when, value, decoded, snapshot, stop };

const fresh = ({ labels, width }: WatchItem): Draft => ({
  when: labels.length || width === 1 ? 'equals' : 'above',
  value: labels.at(-1)?.label ?? (width === 1 ? '1' : ''),
  decoded: true,
});

function Row(props: {
  item: WatchItem;
  draft: Draft;
  onChange: (draft?: Draft) => void;
  onEnter: () => void;
}) {
  const { item, draft, onChange, onEnter } = props;
  const { when, value, snapshot = false, stop = false } = draft;
  const labels = [...new Set(item.labels.map(({ label }) => label))];
  const listed = when === 'equals' && draft.decoded && labels.includes(value);
  // Hex and binary are raw, as everywhere.
  const setValue = (text: string) =>
    onChange({ ...draft, value: text, decoded: listed || !/^\s*0[xb]/i.test(text) });
  return (
    <div className="watch-trigger">
      <Select
        label="Condition"
        hideLabel
        value={when}
        options={CONDITIONS}
        onChange={(next) => onChange({ ...draft, when: next })}
      />
      {listed ? (
        <Select
          label="Value"
          hideLabel
          value={value}
          options={labels.map((label) => ({ value: label, label }))}
          onChange={setValue}
        />
      ) : (
        <TextField
          label="Value"
          hideLabel
          mono
          disabled={when === 'changes'}
          value={when === 'changes' ? '' : value}
          onChange={setValue}
          onEnter={onEnter}
        />
      )}
      <span className="muted">{when !== 'changes' && (draft.decoded ? item.unit : 'raw')}</span>
      <Checkbox
        label="Take a snapshot"
        checked={snapshot}
        onChange={(on) => onChange({ ...draft, snapshot: on })}
      />
      <Checkbox label="Stop polling" checked={stop} onChange={(on) => onChange({ ...draft, stop: on })} />
      <IconButton icon={X} label="Remove this trigger" onClick={() => onChange(undefined)} />
    </div>
  );
}

export function TriggerDialog({ item, onClose }: { item: WatchItem; onClose: () => void }) {
  const [drafts, setDrafts] = useState<readonly Draft[]>(() =>
    item.triggers.length ? item.triggers.map((trigger) => ({ value: '', ...trigger })) : [fresh(item)],
  );
  const [error, setError] = useState<string>();
  const save = () =>
    void client
      .call('watch.setTriggers', { path: item.path, triggers: drafts.map(triggerOf) })
      .then(onClose, (reason: unknown) => setError(messageOf(reason)));
  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" onClick={save}>
        Save
      </Button>
    </>
  );
  return (
    <Dialog title={`Triggers of ${item.name}`} size="medium" onClose={onClose} footer={footer}>
      <div className="stack">
        <p className="muted">A trigger marks the trace each time that its condition begins to hold.</p>
        {drafts.map((draft, i) => (
          <Row
            key={i}
            {...{ item, draft }}
            onEnter={save}
            onChange={(next) => setDrafts(drafts.flatMap((each, at) => (at === i ? (next ?? []) : each)))}
          />
        ))}
        <div>
          <Button
            icon={Plus}
            disabled={drafts.length >= WATCH_LIMITS.triggersEach}
            onClick={() => setDrafts([...drafts, fresh(item)])}
          >
            Add a trigger
          </Button>
        </div>
        {error && <Notice tone="danger">{error}</Notice>}
      </div>
    </Dialog>
  );
}
