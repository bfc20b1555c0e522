import { useEffect, useState, type ComponentType } from 'react';

const LONGEST_WAIT_MS = 500;
let endWait: () => void;
const started = new Promise<void>((resolve) => setTimeout((endWait = resolve), LONGEST_WAIT_MS));

/** At start-up nothing else is loaded until this is called, so that the registers come first. */
export const registersShown = (): void => endWait();

/**
 * Like React's `lazy`, but shown as soon as it has loaded. React holds back a suspended component for 300 ms, in
 * which keys meant for a dialog would go to the table.
 */
export function loadedOnUse<Props extends object>(load: () => Promise<ComponentType<Props>>) {
  let loaded: { Component: ComponentType<Props> } | undefined;
  return function Loaded(props: Props) {
    const [state, setState] = useState<typeof loaded | { error: unknown }>(loaded);
    useEffect(() => {
      if (!state) {
        started.then(load).then(
          (Component) => setState((loaded ??= { Component })),
          (error: unknown) => setState({ error }),
        );
      }
    }, [state]);
    if (state && 'error' in state) throw state.error;
    return state ? <state.Component {...props} /> : null;
  };
}
