import { create } from 'zustand';
import type { FileRequest } from '../../src-shared/api/desktop';
import type { RpcError } from '../../src-shared/api/rpc';
import { messageOf } from '../../src-shared/util/errors';
import { desktop, serverUrl } from './link';

export interface Picking extends FileRequest {
  readonly done: (path: string | undefined) => void;
}

export const useFiles = create<{ picking?: Picking; dropError?: string }>(() => ({}));

/** A path on the computer where the engine runs. Undefined if the person cancels. */
export function chooseFile(request: FileRequest): Promise<string | undefined> {
  if (desktop) return desktop.chooseFile(request);
  useFiles.getState().picking?.done(undefined);
  return new Promise((resolve) => {
    const done = (path: string | undefined) => {
      useFiles.setState({ picking: undefined });
      resolve(path);
    };
    useFiles.setState({ picking: { ...request, done } });
  });
}

/** Copies a file from the browser's computer into the bench's folder. */
export async function upload(file: File): Promise<string> {
  const url = serverUrl('/upload');
  url.searchParams.set('name', file.name);
  const response = await fetch(url, { method: 'POST', body: file });
  const reply = (await response.json()) as { path: string } | { error: RpcError };
  if ('error' in reply) throw new Error(reply.error.message);
  return reply.path;
}

const dropListeners = new Set<(path: string) => void>();

export function onFileDrop(listener: (path: string) => void): () => void {
  dropListeners.add(listener);
  return () => void dropListeners.delete(listener);
}

/** Of several files, the bench file is the one to open; the others are taken to be its maps. */
async function receive(files: File[]): Promise<void> {
  const paths: string[] = [];
  for (const file of files) paths.push(desktop ? desktop.pathOf(file) : await upload(file));
  const path = paths.find((each) => /\.ya?ml$/i.test(each)) ?? paths[0];
  if (!path) throw new Error('It is not a file on disk. Save it first.');
  for (const listener of dropListeners) listener(path);
}

const carriesFiles = (event: DragEvent) => event.dataTransfer?.types.includes('Files');

window.addEventListener('dragover', (event) => carriesFiles(event) && event.preventDefault());
window.addEventListener('drop', (event) => {
  if (!carriesFiles(event) || event.defaultPrevented) return;
  event.preventDefault();
  receive([...(event.dataTransfer?.files ?? [])]).catch((error: unknown) =>
    useFiles.setState({ dropError: messageOf(error) }),
  );
});
