import { throwIfCancelled } from './errors';

export interface Progress {
  readonly label: string;
  readonly done: number;
  readonly total: number;
}

/**
 * Long pure work. It yields every few milliseconds, so that the process which also drives the bus can
 * breathe, show progress and cancel, with no copy of the result between threads.
 */
export type Task<T> = Generator<Progress, T, void>;

export interface TaskControl {
  readonly signal?: { readonly aborted: boolean };
  readonly onProgress?: (progress: Progress) => void;
}

export function finish<T>(task: Task<T>): T {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}

const SLICE_MS = 12;

/** Runs a task in slices. Without `control` nobody is waiting to get a turn, so it runs straight through. */
export async function drive<T>(task: Task<T>, control?: TaskControl): Promise<T> {
  if (!control) return finish(task);
  let sliceEnd = performance.now() + SLICE_MS;
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    control.onProgress?.(step.value);
    await new Promise((resolve) => setTimeout(resolve));
    throwIfCancelled(control.signal);
    sliceEnd = performance.now() + SLICE_MS;
  }
}
