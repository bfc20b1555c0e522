import { CircleAlert, Diff, History, Hourglass, Pencil, Sparkle, type LucideIcon } from 'lucide-react';
import { useShallow } from 'zustand/react/shallow';
import { classes, formatAge, formatTime, isConnected, useSession, type Tone } from '../ui';
import { useClock } from '../ui/clock';
import type { Item } from './item';
import { useTable } from './state';

/** After this long, a value that the chip changes by itself says little. */
const VOLATILE_FOR_MS = 10_000;
const AGE_STEP_MS = 5000;

interface Standing {
  readonly text: string;
  /** In full. */
  readonly words: string;
  readonly tone?: Tone;
  readonly icon?: LucideIcon;
}

function unknownStanding({ register, field, view }: Item): Standing {
  if (!view.readable) return { text: 'write-only', words: 'It cannot be read, and has not been written.' };
  if (!field && register.partial) return { text: 'partly known', words: `Known so far: ${register.partial}` };
  if (register.skipped) return { text: 'by name only', words: `Read all skips it: ${register.skipped}` };
  return { text: 'not read', words: 'It has not been read.' };
}

function standingOf(item: Item, connected: boolean, now: number): Standing {
  const { register, field, view } = item;
  const { value } = view;
  if (register.failure) return { text: 'failed', words: register.failure, tone: 'danger', icon: CircleAlert };
  if (view.staged)
    return { text: 'staged', words: 'Staged, and not yet written.', tone: 'staged', icon: Pencil };
  if (value.state === 'unknown') return unknownStanding(item);
  const time = formatTime(value.time);
  if (value.state === 'predicted') {
    const words = `Written or predicted at ${time}, and not read back.`;
    return { text: 'predicted', words, tone: 'accent', icon: Sparkle };
  }
  // In coarse steps, so that a column of ages does not flicker.
  const elapsed = Math.floor((now - value.time) / AGE_STEP_MS) * AGE_STEP_MS;
  const age = elapsed > 0 ? formatAge(elapsed) : undefined;
  const aged = (word: string) => (age ? `${word}, ${age}` : word);
  const stale = (why: string) => ({ text: aged('stale'), words: `Read at ${time}. ${why}`, icon: History });
  if (!connected || register.outdated) return stale('The connection has ended since.');
  const volatile = (field ? [field] : register.fields).some((each) => each.volatile);
  if (volatile && now - value.time >= VOLATILE_FOR_MS) return stale('The chip may have changed it since.');
  if (!value.changed) return { text: age ? `read ${age} ago` : 'just read', words: `Read at ${time}.` };
  return {
    text: aged('changed'),
    words: `Read at ${time}, and it had changed.`,
    tone: 'warning',
    icon: Diff,
  };
}

const WRITING: Standing = { text: 'writing', words: 'The write has not ended.', icon: Hourglass };

/** Where a value comes from and how far to trust it, as an icon and words. */
export function Status({ item, long }: { item: Item; long?: boolean }) {
  const connected = useSession(isConnected);
  const writing = useTable((table) => table.writing.includes(item.path));
  const standing = useClock(useShallow((now) => standingOf(item, connected, now)));
  const { text, words, tone = 'neutral', icon: Icon } = writing ? WRITING : standing;
  return (
    <span
      className={classes('status', `tone-${tone}`, Icon === History && 'stale')}
      title={long ? undefined : words}
    >
      {Icon && <Icon />}
      {long ? <span>{words}</span> : <span className="truncate">{text}</span>}
    </span>
  );
}
