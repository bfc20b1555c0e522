import { useEffect, useLayoutEffect, useRef } from 'react';
import { create } from 'zustand';
import type { MenuItem } from './Menu';
import { attempt } from './toasts';

export interface Command {
  readonly id: string;
  /** As the palette lists it, such as "Trace: Clear". */
  readonly title: string;
  /** Such as `Mod+Shift+E` or `F5`, where Mod is Ctrl or Cmd. It works anywhere outside a dialog. */
  readonly shortcut?: string;
  /** Kept out of the palette, as when it needs an argument. */
  readonly unlisted?: boolean;
  /** Asked each time. Enabled if absent. */
  readonly enabled?: () => boolean;
  /** For a command that switches something: whether it is on. */
  readonly checked?: () => boolean;
  /** A rejection is shown as a toast. */
  readonly run: (argument?: string) => unknown;
}

export const useCommandList = create<readonly Command[]>(() => []);

/** Gives the function that removes them. */
export function registerCommands(commands: readonly Command[]): () => void {
  useCommandList.setState((all) => [...all, ...commands], true);
  return () => useCommandList.setState((all) => all.filter((each) => !commands.includes(each)), true);
}

/** Offers commands while a component is mounted. The list may be made afresh on every render. */
export function useCommands(commands: readonly Command[]): void {
  const latest = useRef(commands);
  useLayoutEffect(() => {
    latest.current = commands;
  });
  const listed = JSON.stringify(commands);
  useEffect(() => {
    const current = (id: string) => latest.current.find((each) => each.id === id);
    return registerCommands(
      latest.current.map((command) => ({
        ...command,
        enabled: () => isEnabled(current(command.id)),
        run: (argument) => current(command.id)?.run(argument),
      })),
    );
  }, [listed]);
}

export const isEnabled = (command: Command | undefined): boolean =>
  command !== undefined && (command.enabled?.() ?? true);

const findCommand = (id: string) => useCommandList.getState().find((each) => each.id === id);

export function runCommand(id: string, argument?: string): void {
  const command = findCommand(id);
  if (isEnabled(command)) void attempt((async () => command?.run(argument))());
}

const isMac = navigator.userAgent.includes('Mac');

export const shortcutText = (shortcut: string): string => shortcut.replace('Mod', isMac ? 'Cmd' : 'Ctrl');

/** Menu items for commands by id, with `-` for a separator. */
export function commandItems(ids: readonly string[]): MenuItem[] {
  return ids.flatMap((id): MenuItem | [] => {
    const command = findCommand(id);
    if (!command) return id === '-' ? 'separator' : [];
    return {
      label: command.title,
      hint: command.shortcut && shortcutText(command.shortcut),
      checked: command.checked?.(),
      disabled: !isEnabled(command),
      run: () => runCommand(id),
    };
  });
}

export function matchesShortcut(event: KeyboardEvent, shortcut: string): boolean {
  const parts = shortcut.split('+');
  const key = parts.at(-1) ?? '';
  // Some keyboards need Shift for digits and signs.
  const shiftCounts = key.length > 1 || /[a-z]/i.test(key);
  return (
    event.key.toLowerCase() === key.toLowerCase() &&
    (isMac ? event.metaKey : event.ctrlKey) === parts.includes('Mod') &&
    event.altKey === parts.includes('Alt') &&
    (!shiftCounts || event.shiftKey === parts.includes('Shift'))
  );
}
