// The kit that every panel is made of.
//
// Colours, fonts and sizes are the variables in theme.css. Classes for plain elements: panel, panel-body, stack,
// cluster, heading, table (with number cells), input, link, mono, muted, truncate and visually-hidden.

export { useBase } from './base';
export { Button, IconButton, once, Segmented, Toggle, type Choice } from './buttons';
export { classes, type Tone } from './classes';
export { registerCommands, runCommand, shortcutText, useCommands, type Command } from './commands';
export { confirm } from './confirm';
export { Dialog } from './Dialog';
export * from './format';
export { Checkbox, Field, Select, TextField } from './inputs';
export { Badge, Divider, EmptyState, Name, Notice, Progress, Spacer, Toolbar } from './layout';
export { Menu, MenuPopup, type MenuItem } from './Menu';
export {
  openDock,
  reveal,
  useDockPayload,
  useDockVisible,
  useScope,
  useSelection,
  type DockPayloads,
  type DockTab,
  type Selection,
} from './navigation';
export { PathInput, PathLink } from './PathInput';
export { busText, PlanView } from './PlanView';
export { getPreference, setPreference, usePreference } from './preferences';
export { useQuery, type Query } from './query';
export { getSession, isConnected, useSession } from './session';
export { useTheme } from './theme';
export { useVirtualRows } from './virtual';
export { attempt, copyText, showError, toast } from './toasts';
