import type { ComponentType } from 'react';
import type { DockTab } from '../ui';
import { loadedOnUse } from './lazy';

const tab = (id: DockTab, title: string, load: () => Promise<ComponentType>) => ({
  id,
  title,
  Panel: loadedOnUse(load),
});

export const DOCK_TABS = [
  tab('trace', 'Trace', () => import('../trace/TracePanel').then((m) => m.TracePanel)),
  tab('watch', 'Watch', () => import('../watch/WatchPanel').then((m) => m.WatchPanel)),
  tab('snapshots', 'Snapshots', () => import('../snapshots/SnapshotsPanel').then((m) => m.SnapshotsPanel)),
  tab('script', 'Script', () => import('../script/ScriptPanel').then((m) => m.ScriptPanel)),
  tab('memory', 'Memory', () => import('../memory/MemoryPanel').then((m) => m.MemoryPanel)),
  tab('checks', 'Checks', () => import('../checks/ChecksPanel').then((m) => m.ChecksPanel)),
  tab('bus', 'Bus', () => import('../bus/BusPanel').then((m) => m.BusPanel)),
  tab('problems', 'Problems', () => import('../problems/ProblemsPanel').then((m) => m.ProblemsPanel)),
];
