import { ChevronDown, ChevronUp, CircleAlert, Maximize2, Minimize2, TriangleAlert } from 'lucide-react';
import { memo, useState, type KeyboardEvent } from 'react';
import {
  Badge,
  classes,
  formatCount,
  IconButton,
  openDock,
  Spacer,
  usePreference,
  useSession,
  type DockTab,
} from '../ui';
import { useDock } from '../ui/navigation';
import { Boundary } from './Boundary';
import { DOCK_TABS } from './dock-tabs';
import { Pane } from './Pane';

function ProblemCounts() {
  const errors = useSession(({ problemCounts }) => problemCounts.errors);
  const warnings = useSession(({ problemCounts }) => problemCounts.warnings);
  return (
    <>
      {errors > 0 && (
        <Badge tone="danger" icon={CircleAlert} title="Errors">
          {formatCount(errors)}
        </Badge>
      )}
      {warnings > 0 && (
        <Badge tone="warning" icon={TriangleAlert} title="Warnings">
          {formatCount(warnings)}
        </Badge>
      )}
    </>
  );
}

const Contents = memo(function Contents({ title, Panel }: (typeof DOCK_TABS)[number]) {
  return (
    <Boundary name={title}>
      <Panel />
    </Boundary>
  );
});

export function Dock() {
  const [current] = usePreference<DockTab>('dock.tab', 'trace');
  const [open, setOpen] = usePreference('dock.open', true);
  const [tall, setTall] = usePreference('dock.tall', false);
  const { asked } = useDock();
  // On the welcome page the dock stays shut until something asks for it.
  const shown = useSession(({ bench }) => bench !== null || asked) && open;
  const [mounted, setMounted] = useState<readonly DockTab[]>([]);
  if (shown && !mounted.includes(current)) setMounted([...mounted, current]);
  const at = Math.max(
    0,
    DOCK_TABS.findIndex(({ id }) => id === current),
  );
  const onKeyDown = ({ key }: KeyboardEvent) => {
    const by = key === 'ArrowRight' ? 1 : key === 'ArrowLeft' ? -1 : 0;
    const next = by && DOCK_TABS.at((at + by) % DOCK_TABS.length);
    if (!next) return;
    openDock(next.id);
    document.getElementById(`tab-${next.id}`)?.focus();
  };
  return (
    <Pane
      name="dock.size"
      label="Dock"
      side="bottom"
      initial="33%"
      className={classes('dock', shown ? tall && 'tall' : 'shut')}
    >
      <div className="dock-strip">
        <div role="tablist" aria-label="Dock" onKeyDown={onKeyDown}>
          {DOCK_TABS.map(({ id, title }, index) => (
            <button
              key={id}
              id={`tab-${id}`}
              type="button"
              role="tab"
              tabIndex={index === at ? 0 : -1}
              aria-selected={shown && id === current}
              aria-controls={`panel-${id}`}
              onClick={() => openDock(id)}
            >
              {title}
              {id === 'problems' && <ProblemCounts />}
            </button>
          ))}
        </div>
        <Spacer />
        {shown && (
          <IconButton
            icon={tall ? Minimize2 : Maximize2}
            label={tall ? 'Restore the dock' : 'Enlarge the dock'}
            onClick={() => setTall(!tall)}
          />
        )}
        <IconButton
          icon={shown ? ChevronDown : ChevronUp}
          label={shown ? 'Hide the dock' : 'Show the dock'}
          onClick={() => (shown ? setOpen(false) : openDock(current))}
        />
      </div>
      {DOCK_TABS.map((tab) => (
        <div
          key={tab.id}
          id={`panel-${tab.id}`}
          className="dock-panel"
          role="tabpanel"
          aria-labelledby={`tab-${tab.id}`}
          hidden={!shown || tab.id !== current}
        >
          {mounted.includes(tab.id) && <Contents {...tab} />}
        </div>
      ))}
    </Pane>
  );
}
