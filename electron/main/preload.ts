// The window's only door. It runs sandboxed, and hands the page these functions and nothing else.

import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { CHANNELS, type Desktop, type MenuCommand } from '../../src-shared/api/desktop';

type Command = [id: MenuCommand, argument?: string];

// A file can be sent to the window before its scripts have run.
const early: Command[] = [];
let deliver = (...command: Command): void => void early.push(command);
ipcRenderer.on(CHANNELS.menu, (_, ...command: Command) => deliver(...command));

const desktop: Desktop = {
  call: (request) => ipcRenderer.invoke(CHANNELS.call, request),
  onMessage: (listener) => void ipcRenderer.on(CHANNELS.message, (_, text: string) => listener(text)),
  onMenuCommand(listener) {
    deliver = listener;
    for (const command of early.splice(0)) listener(...command);
  },
  chooseFile: (request) => ipcRenderer.invoke(CHANNELS.chooseFile, request),
  // Older Electrons have only `File.path`, and newer ones only `webUtils`.
  pathOf: (file) => webUtils?.getPathForFile(file as File) ?? (file as { path?: string }).path ?? '',
  copyText: (text) => ipcRenderer.invoke(CHANNELS.copyText, text),
  setUnsavedWork: (descriptions) => ipcRenderer.invoke(CHANNELS.unsavedWork, descriptions),
};

contextBridge.exposeInMainWorld('regbench', desktop);
