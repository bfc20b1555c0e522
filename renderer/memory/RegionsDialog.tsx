import { Trash2 } from 'lucide-react';
import { useState } from 'react';
import type { MemoryView, RegionPolicy, Regions } from '../../src-shared/api/memory';
import { hex } from '../../src-shared/util/bits';
import { messageOf } from '../../src-shared/util/errors';
import { client } from '../host';
import { Button, Dialog, formatCount, IconButton, Notice, Select, TextField } from '../ui';
import { numberField, numberIn } from './numbers';

interface FormProps {
  path: string;
  run: (work: Promise<unknown>) => void;
}

function NewRegion({ path, run }: FormProps) {
  const [[name, setName], size, start, alignment] = [useState(''), useState(''), useState(''), useState('')];
  const [words, offset, align] = [size, start, alignment].map(([text]) => numberIn(text));
  const common = { path, name: name.trim() || undefined, words: words ?? 0 };
  const add = () =>
    run(
      offset === undefined
        ? client.call('regions.request', { ...common, align })
        : client.call('regions.reserve', { ...common, offset }),
    );
  return (
    <div className="memory-form wide">
      <TextField label="Name" value={name} onChange={setName} />
      {numberField('Words', size)}
      {numberField('Offset', start, 'Anywhere')}
      {offset === undefined ? numberField('Aligned to', alignment, '1') : <span />}
      <Button variant="primary" disabled={!words || [offset, align].some(Number.isNaN)} onClick={add}>
        {offset === undefined ? 'Request' : 'Reserve'}
      </Button>
    </div>
  );
}

const MODES = [
  { value: 'greedy', label: 'Greedy: unused space' },
  { value: 'thrifty', label: 'Thrifty: released space' },
] as const;
const LOCALITIES = [
  { value: 'broad', label: 'Broad: anywhere' },
  { value: 'nearby', label: 'Nearby: beside a region' },
] as const;

function Placement({ path, run, policy }: FormProps & { policy: RegionPolicy }) {
  const [from, to, start] = [
    useState(hex(policy.first)),
    useState(hex(policy.last)),
    useState(String(policy.seed)),
  ];
  const [[mode, setMode], [locality, setLocality]] = [useState(policy.mode), useState(policy.locality)];
  const [first, last, seed] = [from, to, start].map(([text]) => numberIn(text));
  const apply = () => run(client.call('regions.reconfigure', { path, first, last, seed, mode, locality }));
  return (
    <details>
      <summary>How requests are placed</summary>
      <div className="memory-form thirds">
        {numberField('First word', from)}
        {numberField('Last word', to)}
        {numberField('Seed', start)}
        <Select label="Mode" value={mode} options={MODES} onChange={setMode} />
        <Select label="Locality" value={locality} options={LOCALITIES} onChange={setLocality} />
        <Button disabled={[first, last, seed].some(Number.isNaN)} onClick={apply}>
          Reconfigure
        </Button>
      </div>
    </details>
  );
}

interface RegionsDialogProps {
  memory: MemoryView;
  listing: Regions;
  onShow: (offset: number) => void;
  onClose: () => void;
}

export function RegionsDialog({
  memory: { path },
  listing: { regions, policy },
  onShow,
  onClose,
}: RegionsDialogProps) {
  const [error, setError] = useState<string>();
  const run = (work: Promise<unknown>) =>
    void work.then(
      () => setError(undefined),
      (thrown: unknown) => setError(messageOf(thrown)),
    );
  return (
    <Dialog title={`Regions of ${path}`} size="medium" onClose={onClose}>
      <div className="stack">
        <NewRegion path={path} run={run} />
        {error && <Notice tone="danger">{error}</Notice>}
        {regions.length ? (
          <table className="table">
            <thead>
              <tr>
                <th>Name</th>
                <th className="number">Offset</th>
                <th className="number">Words</th>
                <th>
                  <span className="visually-hidden">Release</span>
                </th>
              </tr>
            </thead>
            <tbody>
              {regions.map(({ name, offset, words }) => (
                <tr key={name}>
                  <td>
                    <button type="button" className="link" onClick={() => onShow(offset)}>
                      {name}
                    </button>
                  </td>
                  <td className="number mono">{hex(offset)}</td>
                  <td className="number">{formatCount(words)}</td>
                  <td className="number">
                    <IconButton
                      icon={Trash2}
                      label={`Release ${name}`}
                      onClick={() => run(client.call('regions.release', { path, name }))}
                    />
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        ) : (
          <p className="muted">No regions yet. A region marks words as taken, and touches no memory.</p>
        )}
        <Placement path={path} run={run} policy={policy} />
      </div>
    </Dialog>
  );
}
