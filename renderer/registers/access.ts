// The only code in the table and the inspector that reaches the chip.

import type { Setting } from '../../src-shared/api/registers';
import { RegbenchError } from '../../src-shared/util/errors';
import { client } from '../host';
import { attempt, confirm, showError, toast } from '../ui';
import { settledModes } from '../ui/session';
import { closeEditor, useTable } from './state';

function viaFor(register: string): string | undefined {
  const { via } = useTable.getState();
  return via?.register === register ? via.name : undefined;
}

export function read(path: string, register: string): void {
  void attempt(client.call('registers.read', { paths: [path], via: viaFor(register) }));
}

export function unstage(path: string): void {
  void attempt(client.call('staged.discard', { paths: [path] }));
}

async function write(setting: Setting, register: string): Promise<void> {
  const request = { values: [setting], via: viaFor(register) };
  const { written, warnings } = await client.call('registers.write', { ...request, stopOnWarning: true });
  if (!warnings.length) return;
  const message = warnings.join('\n\n');
  if (written.length) return toast(message, { tone: 'warning' });
  const question = { title: `Write ${setting.path}?`, message, confirmLabel: 'Write anyway', danger: true };
  closeEditor();
  if (await confirm(question)) await client.call('registers.write', request);
}

/**
 * Stages or writes one value, as the mode says. Gives the reason if the value itself was refused, so that an editor
 * can stay open with it. Other failures become a toast.
 */
export async function edit(setting: Setting, register: string): Promise<string | undefined> {
  const { path } = setting;
  if (useTable.getState().writing.includes(path)) return `The last write of ${path} has not ended.`;
  useTable.setState(({ writing }) => ({ writing: [...writing, path] }));
  try {
    if ((await settledModes()).staged) await client.call('staged.set', { values: [setting] });
    else await write(setting, register);
  } catch (error) {
    if (error instanceof RegbenchError && error.kind === 'input') return error.message;
    showError(error);
  } finally {
    useTable.setState(({ writing }) => ({ writing: writing.filter((each) => each !== path) }));
  }
  return undefined;
}

/** For a value that was picked rather than typed, so that there is no editor to show a refusal in. */
export function pick(setting: Setting, register: string): void {
  void edit(setting, register).then((refusal) => refusal && toast(refusal, { tone: 'danger' }));
}
