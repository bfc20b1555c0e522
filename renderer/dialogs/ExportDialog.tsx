import { useState } from 'react';
import { messageOf } from '../../src-shared/util/errors';
import { chooseFile, client } from '../host';
import {
  Button,
  Dialog,
  fileName,
  getSession,
  Notice,
  Select,
  toast,
  usePreference,
  useQuery,
  useSession,
} from '../ui';
import './dialogs.css';

export function ExportDialog({ onClose }: { onClose: () => void }) {
  const { data: formats = [] } = useQuery('map.formats', {});
  const debug = useSession(({ modes }) => modes.debug);
  const [preferred, setPreferred] = usePreference('export.format', '');
  const [saved, setSaved] = useState<{ file: string; losses: readonly string[] }>();
  const [error, setError] = useState<string>();
  const format = formats.find(({ id }) => id === preferred) ?? formats[0];
  const save = async () => {
    if (!format) return;
    const extension = format.extension.replace(/^\./, '');
    // The suggestion must not be the name of the map itself.
    const stem = fileName(getSession().bench?.file ?? 'map').replace(/\..*$/, '');
    const suggestedName = `${stem}-export.${extension}`;
    const file = await chooseFile({
      mode: 'save',
      title: 'Export the map',
      extensions: [extension],
      suggestedName,
    });
    if (file === undefined) return;
    const result = await client.call('map.export', { file, format: format.id });
    if (result.losses.length) return setSaved(result);
    onClose();
    toast(`Saved ${result.file}`, { tone: 'ok' });
  };
  if (saved) {
    return (
      <Dialog
        key="saved"
        title={`Saved ${fileName(saved.file)}`}
        size="medium"
        onClose={onClose}
        footer={
          <Button data-autofocus onClick={onClose}>
            Done
          </Button>
        }
      >
        <p>The format cannot express all of the map:</p>
        <ul className="losses" tabIndex={0}>
          {saved.losses.map((loss) => (
            <li key={loss}>{loss}</li>
          ))}
        </ul>
      </Dialog>
    );
  }
  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button
        variant="primary"
        disabled={!format}
        onClick={() => void save().catch((cause: unknown) => setError(messageOf(cause)))}
      >
        Export…
      </Button>
    </>
  );
  return (
    <Dialog title="Export the map" onClose={onClose} footer={footer}>
      <div className="stack">
        <Select
          label="Format"
          value={format?.id ?? ''}
          options={formats.map(({ id, title }) => ({ value: id, label: title }))}
          onChange={setPreferred}
        />
        {debug ? (
          <Notice tone="warning">Debug mode is on, so private fields are included.</Notice>
        ) : (
          <p className="muted">Private fields are left out.</p>
        )}
        {error && <Notice tone="danger">{error}</Notice>}
      </div>
    </Dialog>
  );
}
