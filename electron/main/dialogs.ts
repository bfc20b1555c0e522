import { resolve } from 'node:path';
import { dialog, type BrowserWindow } from 'electron';
import { z } from 'zod';

const fileRequest = z.object({
  mode: z.enum(['open', 'save', 'folder']),
  title: z.string().max(200),
  extensions: z.array(z.string().max(50)).max(50).default([]),
  suggestedName: z.string().max(4096).default(''),
});

export async function chooseFile(window: BrowserWindow, request: unknown, folder: string) {
  const { mode, title, extensions, suggestedName } = fileRequest.parse(request);
  // Native filters know only what follows the last dot.
  const endings = [...new Set(extensions.map((extension) => extension.replace(/^.*\./, '')))];
  const filters = [
    { name: endings.map((ending) => `*.${ending}`).join(', '), extensions: endings },
    { name: 'All files', extensions: ['*'] },
  ];
  const options = {
    title,
    defaultPath: resolve(folder, suggestedName),
    filters: endings.length ? filters : [],
  };
  if (mode === 'save') {
    const { canceled, filePath } = await dialog.showSaveDialog(window, {
      ...options,
      properties: ['showOverwriteConfirmation', 'createDirectory'],
    });
    return canceled ? undefined : filePath;
  }
  const { filePaths } = await dialog.showOpenDialog(window, {
    ...options,
    properties: mode === 'folder' ? ['openDirectory', 'createDirectory'] : ['openFile'],
  });
  return filePaths[0];
}

/** True if nothing would be lost, or the person accepts the loss. */
export async function confirmLoss(window: BrowserWindow, action: string, losses: readonly string[]) {
  if (!losses.length) return true;
  const { response } = await dialog.showMessageBox(window, {
    type: 'warning',
    message: `${action} and lose this work?`,
    detail: [...new Set(losses)].map((loss) => `• ${loss}`).join('\n'),
    buttons: [action, 'Cancel'],
    defaultId: 1,
    cancelId: 1,
  });
  return response === 0;
}
