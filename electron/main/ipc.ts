import { ipcMain, type BrowserWindow } from 'electron';
import { PAGE_URL } from './lockdown';

/** Answers only the app's own page, in the top frame of its own window. The argument is not to be trusted. */
export function handle(
  window: BrowserWindow,
  channel: string,
  handler: (argument: unknown) => unknown,
): void {
  ipcMain.handle(channel, ({ sender, senderFrame }, argument: unknown) => {
    const isOwn = sender === window.webContents && senderFrame?.parent === null;
    if (!isOwn || !senderFrame.url.startsWith(PAGE_URL)) throw new Error('Only the console may call this.');
    return handler(argument);
  });
}
