import { Undo2, Upload } from 'lucide-react';
import { useEffect } from 'react';
import type { StagedEdit } from '../../src-shared/api/registers';
import { client } from '../host';
import { unstage } from '../registers/access';
import {
  attempt,
  Button,
  Checkbox,
  Dialog,
  formatValue,
  IconButton,
  isConnected,
  Notice,
  once,
  PlanView,
  plural,
  runCommand,
  Spacer,
  toast,
  useBase,
  usePreference,
  useQuery,
  useSession,
} from '../ui';
import './dialogs.css';

const MOST_LISTED = 300;

async function writeStaged(verify: boolean): Promise<void> {
  const { written } = await client.call('staged.write', { verify });
  const count = (test: (each: (typeof written)[number]) => boolean) => written.filter(test).length;
  const sent = count(({ status }) => status === 'sent');
  const notes = [
    `Wrote ${plural(written.length, 'register')}.`,
    verify && `${count(({ verified }) => verified === true)} read back and matched.`,
    sent > 0 && `The bridge cannot acknowledge ${sent} of them.`,
  ];
  toast(notes.filter(Boolean).join(' '), { tone: 'ok' });
}

function Edits({ edits }: { edits: readonly StagedEdit[] }) {
  const base = useBase();
  return (
    <table className="table">
      <thead>
        <tr>
          <th>Edit</th>
          <th>From</th>
          <th>To</th>
          <th className="number">
            <span className="visually-hidden">Discard</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {edits.slice(0, MOST_LISTED).map(({ path, register, from, to }) => {
          const text = ({ raw, decoded }: typeof to) =>
            path === register ? formatValue(raw, base) : decoded;
          return (
            <tr key={path}>
              <td className="mono anywhere">{path}</td>
              <td className="muted anywhere">{from.state === 'unknown' ? 'unknown' : text(from)}</td>
              <td className="anywhere">{text(to)}</td>
              <td className="number">
                <IconButton icon={Undo2} label={`Discard ${path}`} onClick={once(() => unstage(path))} />
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

export function StagedDialog({ onClose }: { onClose: () => void }) {
  const { data: edits = [] } = useQuery('staged.list', {}, ['values']);
  const plan = useQuery('staged.plan', {}, ['values']);
  const session = useSession();
  const [verify, setVerify] = usePreference('staged.verify', false);
  const { stagedCount, modes } = session;
  useEffect(() => {
    if (!stagedCount) onClose();
  }, [stagedCount, onClose]);
  // The Write button has the focus, so it appears only with the plan that it would carry out.
  if (!plan.data && !plan.error) return null;
  const obstacle = modes.readOnly
    ? 'Read-only mode is on.'
    : isConnected(session)
      ? plan.error
      : 'Connect first.';
  const write = () => {
    onClose();
    void attempt(writeStaged(verify));
  };
  const footer = (
    <>
      <Button onClick={() => runCommand('discard-staged')}>Discard all…</Button>
      <Checkbox
        label="Read back to verify"
        title="Only where a read is harmless"
        checked={verify}
        onChange={setVerify}
      />
      <Spacer />
      <Button onClick={onClose}>Cancel</Button>
      <Button
        variant="primary"
        icon={Upload}
        data-autofocus={plan.data?.warnings.length ? undefined : ''}
        disabled={obstacle !== undefined}
        onClick={once(write)}
      >
        Write {plural(stagedCount, 'register')}
      </Button>
    </>
  );
  return (
    <Dialog title="Write staged" size="medium" onClose={onClose} footer={footer}>
      <div className="stack">
        {obstacle && <Notice tone="danger">{obstacle}</Notice>}
        <Edits edits={edits} />
        {edits.length > MOST_LISTED && (
          <p className="muted">and {plural(edits.length - MOST_LISTED, 'more edit')}</p>
        )}
        {plan.data && (
          <>
            <h3 className="heading">What will be sent</h3>
            <PlanView plan={plan.data} />
          </>
        )}
      </div>
    </Dialog>
  );
}
