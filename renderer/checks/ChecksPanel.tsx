import { Download, ListChecks, Play, Square } from 'lucide-react';
import { useState } from 'react';
import { remainingText } from '../../src-shared/api/check-text';
import { CHECK_NAMES } from '../../src-shared/api/check-names';
import type { CheckName, CheckProgress, ReportFormat } from '../../src-shared/api/checks';
import { client } from '../host';
import {
  attempt,
  Button,
  EmptyState,
  isConnected,
  Menu,
  Progress,
  Spacer,
  TextField,
  Toolbar,
  useDockPayload,
  useDockVisible,
  usePreference,
  useQuery,
  useSession,
} from '../ui';
import { LONGEST_LIST, runChecks, saveReport } from './actions';
import { CheckList } from './CheckList';
import { ReportView } from './ReportView';
import './checks.css';

const patterns = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

function Running({ progress: { job, check, done, total, remainingMs } }: { progress: CheckProgress }) {
  return (
    <>
      <Progress label="Checks" done={done} total={total} />
      <span className="muted" role="status">
        {[check, remainingText(remainingMs)].filter(Boolean).join(', ')}
      </span>
      <Button icon={Square} onClick={() => void attempt(client.call('session.cancel', { job }))}>
        Cancel
      </Button>
    </>
  );
}

export function ChecksPanel() {
  const connected = useSession(isConnected);
  const [stored, setChosen] = usePreference<CheckName[]>('checks.chosen', ['reset']);
  const [only, setOnly] = useState('');
  const [skip, setSkip] = useState('');
  const [starting, setStarting] = useState(false);
  useDockPayload('checks', ({ scope = '' }) => setOnly(scope));
  const { data } = useQuery('checks.status', useDockVisible('checks') ? { limit: LONGEST_LIST } : null, [
    'checks',
  ]);
  const { running, report } = data ?? {};
  const checks = CHECK_NAMES.filter((name) => stored.includes(name));
  const busy = starting || Boolean(running);
  const obstacle = !connected ? 'Connect first' : checks.length ? undefined : 'Choose a check first';

  function run(): void {
    if (busy || obstacle) return;
    setStarting(true);
    void attempt(runChecks({ checks, only: patterns(only), skip: patterns(skip) })).finally(() =>
      setStarting(false),
    );
  }

  const save = (label: string, format: ReportFormat) => ({
    label,
    run: () => void attempt(saveReport(report?.bench ?? '', format)),
  });
  return (
    <div className="panel checks">
      <Toolbar label="Checks">
        <Button
          variant="primary"
          icon={Play}
          disabled={busy || Boolean(obstacle)}
          title={obstacle}
          onClick={run}
        >
          Run checks
        </Button>
        <TextField
          label="Only"
          mono
          placeholder="everything"
          title="Paths or globs, with spaces between"
          value={only}
          onChange={setOnly}
          onEnter={run}
        />
        <TextField
          label="Skip"
          mono
          placeholder="such as PLL*"
          title="Paths or globs, with spaces between"
          value={skip}
          onChange={setSkip}
          onEnter={run}
        />
        {running && <Running progress={running} />}
        <Spacer />
        <Menu
          label="Save report"
          icon={Download}
          disabled={!report}
          items={[save('HTML…', 'html'), save('JUnit XML…', 'junit'), save('JSON…', 'json')]}
        />
      </Toolbar>
      <div className="checks-body">
        <CheckList
          chosen={checks}
          onChange={setChosen}
          disabled={busy}
          results={report?.checks}
          running={running?.check}
        />
        {report ? (
          <ReportView key={report.started} report={report} />
        ) : (
          <EmptyState icon={ListChecks} title={running ? 'Checking…' : 'Does the chip match its map?'}>
            {running
              ? 'Other reads and writes wait until the check ends. Cancel puts back what was changed.'
              : 'Choose checks and run them. All but reset write to the chip: they show what they will touch, ask first, and put back what they change.'}
          </EmptyState>
        )}
      </div>
    </div>
  );
}
