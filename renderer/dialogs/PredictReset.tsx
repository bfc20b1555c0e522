import { useState } from 'react';
import { client } from '../host';
import { attempt, Button, Dialog, Select, useScope, useSession } from '../ui';

export function PredictReset({ onClose }: { onClose: () => void }) {
  const kinds = useSession(({ bench }) => bench?.resetKinds) ?? [];
  const group = useScope();
  const [kind, setKind] = useState('hard');
  const [scope, setScope] = useState('');
  const predict = () => {
    onClose();
    void attempt(client.call('mirror.reset', { kind, scope: scope || undefined }));
  };
  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" onClick={predict}>
        Predict
      </Button>
    </>
  );
  const scopes = [
    { value: '', label: 'The whole bench' },
    ...(group ? [{ value: group, label: group }] : []),
  ];
  return (
    <Dialog title="Predict a reset" onClose={onClose} footer={footer}>
      <div className="stack">
        <p>
          Use this after resetting the chip yourself. Nothing is sent: the map's reset values are shown as
          predicted, and "Read all and compare" then lists where the chip differs.
        </p>
        <Select
          label="Kind of reset"
          value={kind}
          options={kinds.map((value) => ({ value, label: value }))}
          onChange={setKind}
        />
        <Select label="Registers" value={scope} options={scopes} onChange={setScope} />
      </div>
    </Dialog>
  );
}
