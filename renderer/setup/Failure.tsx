import { client } from '../host';
import { attempt, Button, Notice, useSession } from '../ui';

/** Why a test or a scan failed. Where the connection is in the way, it offers to end that. */
export function Failure({ error }: { error: string | undefined }) {
  const live = useSession(({ connection }) => connection === 'live');
  if (!error) return null;
  const inTheWay = error.endsWith('Disconnect first.');
  if (inTheWay && !live) return null;
  const disconnect = (
    <Button onClick={() => void attempt(client.call('session.disconnect', {}))}>Disconnect</Button>
  );
  return (
    <Notice tone="danger" actions={inTheWay && disconnect}>
      {/* The place is a line of a file that has not been saved. */}
      {error.replace(/^.*\.ya?ml:\d+:\d+: error: /gm, '')}
    </Notice>
  );
}
