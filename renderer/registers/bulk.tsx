// Reading many registers, and what came of it.

import { CircleAlert, Diff } from 'lucide-react';
import { create } from 'zustand';
import type { BulkResult } from '../../src-shared/api/registers';
import { client } from '../host';
import { showDialog } from '../shell/dialog-state';
import { Button, formatCount, plural, toast, useSession, getSession } from '../ui';

const useLastRead = create<{ result?: BulkResult; revision?: number }>(() => ({}));
let reading = false;

export async function readAll(scope?: string): Promise<BulkResult | undefined> {
  if (reading) return undefined;
  reading = true;
  useLastRead.setState({}, true);
  try {
    const result = await client.call('registers.readAll', { scope });
    useLastRead.setState({ result, revision: getSession().bench?.revision });
    const [failure] = result.failed;
    if (failure) {
      toast(`${plural(result.failed.length, 'register')} could not be read. ${failure.reason}`, {
        tone: 'danger',
        action: { label: 'Details', run: () => showDialog({ kind: 'read-report', result }) },
      });
    }
    return result;
  } finally {
    reading = false;
  }
}

export function LastRead() {
  const { result, revision } = useLastRead();
  const sameBench = useSession(({ bench }) => bench?.revision === revision);
  if (!result || !sameBench) return null;
  const { read, skipped, failed, drifts } = result;
  const counts = { skipped: skipped.length, failed: failed.length, unexpected: drifts.length };
  const rest = Object.entries(counts).flatMap(([what, count]) =>
    count ? `, ${formatCount(count)} ${what}` : [],
  );
  return (
    <Button
      variant="quiet"
      className={`last-read tone-${failed.length ? 'danger' : drifts.length ? 'warning' : 'neutral'}`}
      icon={failed.length ? CircleAlert : drifts.length ? Diff : undefined}
      title="Show what was skipped, failed or unexpected"
      onClick={() => showDialog({ kind: 'read-report', result })}
    >
      {formatCount(read)} read{rest.join('')}
    </Button>
  );
}
