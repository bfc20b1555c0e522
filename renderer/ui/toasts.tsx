import { X } from 'lucide-react';
import { useLayoutEffect, useRef } from 'react';
import { create } from 'zustand';
import { messageOf, RegbenchError } from '../../src-shared/util/errors';
import { Button, IconButton } from './buttons';
import type { Tone } from './classes';
import { Notice } from './layout';

interface ToastOptions {
  readonly tone?: Tone;
  readonly action?: { readonly label: string; readonly run: () => void };
}
type Toast = ToastOptions & { readonly message: string };

const MOST_TOASTS = 3;
const useToasts = create<readonly Toast[]>(() => []);
const dismiss = (gone: Toast) => useToasts.setState((all) => all.filter((each) => each !== gone), true);

export const clearToasts = (): void => useToasts.setState([], true);

export function toast(message: string, options: ToastOptions = {}): void {
  const added = { message, ...options };
  useToasts.setState(
    (all) => [...all.filter((each) => each.message !== message), added].slice(-MOST_TOASTS),
    true,
  );
  const grave = options.tone === 'danger' || options.tone === 'warning';
  setTimeout(() => dismiss(added), grave ? 12_000 : options.action ? 8000 : 3000);
}

export function showError(error: unknown): void {
  if (error instanceof RegbenchError && error.kind === 'cancelled') toast(error.message);
  else toast(messageOf(error), { tone: 'danger' });
}

/** Shows a failure as a toast and gives undefined for it, so it never rejects. */
export async function attempt<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    showError(error);
    return undefined;
  }
}

export function copyText(text: string): void {
  const shown = text.length > 80 || text.includes('\n') ? 'to the clipboard' : text;
  void attempt(navigator.clipboard.writeText(text).then(() => toast(`Copied ${shown}`)));
}

export function Toasts() {
  const toasts = useToasts();
  const ref = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // Showing it again lifts it above any dialog that has opened since.
    if (ref.current?.matches(':popover-open')) ref.current.hidePopover();
    if (toasts.length) ref.current?.showPopover();
  }, [toasts]);
  return (
    <div ref={ref} className="toasts" popover="manual">
      {toasts.map((each) => (
        <Notice
          key={each.message}
          tone={each.tone}
          actions={
            <>
              {each.action && (
                <Button
                  onClick={() => {
                    dismiss(each);
                    each.action?.run();
                  }}
                >
                  {each.action.label}
                </Button>
              )}
              <IconButton icon={X} label="Dismiss" onClick={() => dismiss(each)} />
            </>
          }
        >
          {each.message}
        </Notice>
      ))}
    </div>
  );
}
