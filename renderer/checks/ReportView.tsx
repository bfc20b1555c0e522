import { useState, type ReactNode } from 'react';
import { coverageRows, leftoverText, resultText } from '../../src-shared/api/check-text';
import { CHECK_SUMMARIES } from '../../src-shared/api/check-names';
import type { CheckReport } from '../../src-shared/api/checks';
import { formatCount, formatTime, Notice, Segmented, Spacer } from '../ui';
import { StatusBadge } from './CheckList';
import { FindingRow, Place } from './FindingRow';

type View = 'results' | 'findings' | 'left' | 'coverage';

/** `total` counts the rows that were too many to fetch as well. */
function Rows({
  label,
  rows,
  total = rows.length,
  empty,
}: {
  label: string;
  rows: ReactNode[];
  total?: number;
  empty?: string;
}) {
  if (!total) return <p className="checks-note muted">{empty}</p>;
  return (
    <>
      <table className="table" aria-label={label}>
        <tbody>{rows}</tbody>
      </table>
      {total > rows.length && (
        <p className="checks-note muted">
          Save the report to see the other {formatCount(total - rows.length)}.
        </p>
      )}
    </>
  );
}

const Results = ({ report }: { report: CheckReport }) => (
  <Rows
    label="Results"
    rows={report.checks.map((result) => (
      <tr key={result.name}>
        <td className="checks-fit" title={CHECK_SUMMARIES[result.name]}>
          {result.name}
        </td>
        <td className="checks-fit">
          <StatusBadge result={result} />
        </td>
        <td>{resultText(result)}</td>
      </tr>
    ))}
  />
);

const Leftovers = ({ report }: { report: CheckReport }) => (
  <Rows
    label="Not restored"
    empty="Everything that the checks changed was put back."
    rows={report.notRestored.map((left) => (
      <tr key={left.path}>
        <Place path={left.path} />
        <td>{leftoverText(left)}</td>
      </tr>
    ))}
  />
);

const CoverageView = ({ report: { coverage } }: { report: CheckReport }) => (
  <>
    <dl className="checks-shares">
      {coverageRows(coverage).map(({ label, exercised, total }) => (
        <div key={label}>
          <dt className="muted">{label}</dt>
          <dd>
            <strong>{formatCount(exercised)}</strong> of {formatCount(total)}
          </dd>
        </div>
      ))}
    </dl>
    <Rows
      label="Not exercised"
      empty="Everything was exercised."
      total={coverage.gapCount}
      rows={coverage.gaps.map(({ path, what, reason }) => (
        <tr key={`${path} ${reason}`}>
          <Place path={path} />
          <td className="checks-what">{what}</td>
          <td className="muted">{reason}</td>
        </tr>
      ))}
    />
  </>
);

export function ReportView({ report }: { report: CheckReport }) {
  const { stopped, findings, notRestored, started } = report;
  const total = report.checks.reduce((sum, { findingCount }) => sum + findingCount, 0);
  const [view, setView] = useState<View>(total ? 'findings' : 'results');
  const options = [
    { value: 'results', label: 'Results' },
    { value: 'findings', label: `Findings (${formatCount(total)})` },
    { value: 'left', label: `Not restored (${formatCount(notRestored.length)})` },
    { value: 'coverage', label: 'Coverage' },
  ] as const;
  return (
    <div className="panel checks-report">
      {stopped && (
        <Notice tone={stopped.kind === 'cancelled' ? 'warning' : 'danger'}>
          The run did not end. {stopped.message}
        </Notice>
      )}
      <div className="toolbar">
        <Segmented label="Part of the report" value={view} options={options} onChange={setView} />
        <Spacer />
        <span className="muted">Run at {formatTime(started).slice(0, 8)}</span>
      </div>
      <div className="panel-body">
        {view === 'results' && <Results report={report} />}
        {view === 'findings' && (
          <Rows
            label="Findings"
            empty="The checks found no fault in what they tested."
            total={total}
            rows={findings.map((finding, index) => (
              <FindingRow key={index} finding={finding} />
            ))}
          />
        )}
        {view === 'left' && <Leftovers report={report} />}
        {view === 'coverage' && <CoverageView report={report} />}
      </div>
    </div>
  );
}
