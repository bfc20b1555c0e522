import { CircleAlert, CircleCheck, Info, TriangleAlert, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { classes, type Tone } from './classes';

export function Toolbar(props: { label: string; className?: string; children: ReactNode }) {
  return (
    <div className={classes('toolbar', props.className)} role="group" aria-label={props.label}>
      {props.children}
    </div>
  );
}

export const Spacer = () => <span className="spacer" />;
export const Divider = () => <span className="divider" />;

const KEPT_AT_END = 5;

/** A name that is shortened in the middle, since neighbours often differ only at the end. */
export function Name({ text, title }: { text: string; title?: string }) {
  const cut = text.length > 2 * KEPT_AT_END + 3 ? -KEPT_AT_END : text.length;
  return (
    <span className="name" title={title}>
      <span className="truncate">{text.slice(0, cut)}</span>
      {text.slice(cut)}
    </span>
  );
}

interface EmptyStateProps {
  icon?: LucideIcon;
  title: string;
  /** What to do next. */
  children?: ReactNode;
  actions?: ReactNode;
}

export function EmptyState({ icon: Icon, title, children, actions }: EmptyStateProps) {
  return (
    <div className="empty-state">
      {Icon && <Icon />}
      <strong>{title}</strong>
      {children && <div>{children}</div>}
      {actions && <div className="cluster">{actions}</div>}
    </div>
  );
}

interface BadgeProps {
  tone?: Tone;
  icon?: LucideIcon;
  title?: string;
  children: ReactNode;
}

export function Badge({ tone = 'neutral', icon: Icon, title, children }: BadgeProps) {
  return (
    <span className={`badge tone-${tone}`} title={title}>
      {Icon && <Icon />}
      {children}
    </span>
  );
}

/** A `total` of zero means that the end is not known. */
export function Progress({ label, done, total }: { label: string; done: number; total: number }) {
  return (
    <progress className="progress" aria-label={label} max={total || 1} value={total ? done : undefined} />
  );
}

const NOTICE_ICONS: Partial<Record<Tone, LucideIcon>> = {
  ok: CircleCheck,
  warning: TriangleAlert,
  danger: CircleAlert,
};

/** A strip with a message: an error in a panel, or a question under the top bar. */
export function Notice(props: { tone?: Tone; children: ReactNode; actions?: ReactNode }) {
  const { tone = 'accent', children, actions } = props;
  const Icon = NOTICE_ICONS[tone] ?? Info;
  return (
    <div className={`notice tone-${tone}`} role={tone === 'danger' ? 'alert' : 'status'}>
      <Icon />
      <div className="notice-text">{children}</div>
      {actions}
    </div>
  );
}
