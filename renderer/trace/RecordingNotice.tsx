import { chooseFile, client } from '../host';
import { attempt, Button, confirm, Notice, plural, useQuery } from '../ui';

const retry = () => void attempt(client.call('trace.resume', {}));

async function chooseFolder() {
  const folder = await chooseFile({ mode: 'folder', title: 'Record the trace in' });
  if (folder) await attempt(client.call('trace.resume', { folder }));
}

async function goOnUnrecorded() {
  const message = 'Writes will reach the chip, and no trace will tell of them.';
  if (await confirm({ title: 'Go on unrecorded?', message, confirmLabel: 'Go on unrecorded', danger: true }))
    await attempt(client.call('trace.suspend', {}));
}

/** The decision that a full disk calls for. */
export function RecordingNotice() {
  const { data } = useQuery('trace.state', {}, ['trace']);
  if (!data || data.recording.state === 'on') return null;
  const { recording, lost } = data;
  const stopped = recording.state === 'stopped';
  return (
    <Notice
      tone={stopped ? 'danger' : 'warning'}
      actions={
        <>
          <Button onClick={retry}>{stopped ? 'Try again' : 'Record again'}</Button>
          <Button onClick={() => void chooseFolder()}>Another folder…</Button>
          {stopped && <Button onClick={() => void goOnUnrecorded()}>Go on unrecorded…</Button>}
        </>
      }
    >
      {stopped
        ? `The trace cannot be saved, so writes are stopped. ${recording.reason}`
        : 'Nothing is being recorded.'}
      {lost > 0 && ` The trace lacks ${plural(lost, 'operation')}.`}
    </Notice>
  );
}
