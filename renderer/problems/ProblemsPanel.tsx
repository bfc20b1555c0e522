import { CircleAlert, CircleCheck, Copy, Eraser, TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import type { Problem } from '../../src-shared/api/session';
import { formatDiagnostic } from '../../src-shared/util/errors';
import { client } from '../host';
import {
  attempt,
  Badge,
  Button,
  copyText,
  EmptyState,
  fileName,
  formatCount,
  formatTime,
  Spacer,
  TextField,
  Toolbar,
  useDockVisible,
  useQuery,
} from '../ui';
import './problems.css';

const MOST_SHOWN = 300;

function placeOf({ time, file, line, column }: Problem): string {
  if (time) return formatTime(time);
  return [file && fileName(file), line, column].filter((part) => part !== undefined).join(':');
}

export function ProblemsPanel() {
  const { data: problems } = useQuery('session.problems', useDockVisible('problems') ? {} : null, [
    'problems',
  ]);
  const [filter, setFilter] = useState('');
  if (!problems) return null;
  if (!problems.length) {
    return (
      <EmptyState icon={CircleCheck} title="No problems">
        Mistakes in maps and bench files are listed here, with warnings met while running.
      </EmptyState>
    );
  }
  const atRunTime = problems.filter(({ time }) => time).reverse();
  const found = [...atRunTime, ...problems.filter(({ time }) => !time)].filter((problem) =>
    formatDiagnostic(problem).toLowerCase().includes(filter.trim().toLowerCase()),
  );
  return (
    <div className="panel">
      <Toolbar label="Problems">
        <TextField
          type="search"
          label="Filter problems"
          hideLabel
          placeholder="Filter"
          value={filter}
          onChange={setFilter}
        />
        {found.length > MOST_SHOWN && (
          <span className="muted">
            The first {MOST_SHOWN} of {formatCount(found.length)}
          </span>
        )}
        <Spacer />
        <Button icon={Copy} onClick={() => copyText(found.map(formatDiagnostic).join('\n'))}>
          Copy
        </Button>
        <Button
          icon={Eraser}
          disabled={!atRunTime.length}
          title="Forget the problems met while running"
          onClick={() => void attempt(client.call('session.clearProblems', {}))}
        >
          Clear
        </Button>
      </Toolbar>
      <ul className="panel-body problems" tabIndex={0} aria-label="Problems">
        {found.slice(0, MOST_SHOWN).map((problem, index) => {
          const error = problem.severity === 'error';
          const Icon = error ? CircleAlert : TriangleAlert;
          return (
            <li key={index} className={error ? 'tone-danger' : 'tone-warning'}>
              <Icon role="img" aria-label={problem.severity} />
              <span className="problem-text">{problem.message}</span>
              {(problem.count ?? 0) > 1 && <Badge>{problem.count} times</Badge>}
              <span className="mono muted" title={problem.file}>
                {placeOf(problem)}
              </span>
            </li>
          );
        })}
      </ul>
    </div>
  );
}
