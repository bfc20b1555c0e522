import { useState } from 'react';
import { messageOf } from '../../src-shared/util/errors';

interface Outcome<Result> {
  readonly about?: string;
  readonly result?: Result;
  readonly error?: string;
}

/** Work that a click starts. Its outcome is shown only while `about`, what it was done with, stays the same. */
export function useAction<Result>(about = '') {
  const [outcome, setOutcome] = useState<Outcome<Result>>({});
  const [busy, setBusy] = useState(false);
  const run = async (work: () => Promise<Result>) => {
    if (busy) return;
    setBusy(true);
    setOutcome({});
    try {
      setOutcome({ about, result: await work() });
    } catch (error) {
      setOutcome({ about, error: messageOf(error) });
    }
    setBusy(false);
  };
  const { result, error }: Outcome<Result> = outcome.about === about ? outcome : {};
  return { result, error, busy, run: (work: () => Promise<Result>) => void run(work) };
}
