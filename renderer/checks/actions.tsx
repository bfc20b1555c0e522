import type { CheckName, CheckPlan, ReportFormat } from '../../src-shared/api/checks';
import { chooseFile, client } from '../host';
import { Badge, confirm, fileName, formatCount, getSession, Notice, toast } from '../ui';

/** A saved report has the rest. */
export const LONGEST_LIST = 500;

function Touches({ plan, live }: { plan: CheckPlan; live: boolean }) {
  const rows = new Map<string, { what: string; checks: CheckName[]; caution?: string }>();
  for (const { name, touches } of plan.checks) {
    for (const { path, what, caution } of touches) {
      const row = rows.get(path);
      rows.set(path, {
        what: row?.what ?? what,
        checks: [...(row?.checks ?? []), name],
        caution: row?.caution ?? caution,
      });
    }
  }
  const more = Math.max(...plan.checks.map(({ touchCount, touches }) => touchCount - touches.length));
  const cautionFirst = [...rows].sort(([, a], [, b]) => Number(!a.caution) - Number(!b.caution));
  return (
    <div className="stack">
      <Notice tone={live ? 'warning' : 'accent'}>
        These get other values for a moment, in about {formatCount(plan.operations)} reads and writes, and are
        then put back. Skip whatever could harm the board or cut off the bus, such as supplies, clocks and
        resets.
      </Notice>
      <div className="checks-touches">
        <table className="table">
          <thead>
            <tr>
              <th>Where</th>
              <th>What</th>
              <th>Checks</th>
            </tr>
          </thead>
          <tbody>
            {cautionFirst.map(([path, { what, checks, caution }]) => (
              <tr key={path}>
                <td className="mono">{path}</td>
                <td>
                  {what} {caution && <Badge tone="warning">{caution}</Badge>}
                </td>
                <td className="checks-fit muted">{checks.join(', ')}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {more > 0 && <p>And at least {formatCount(more)} more. Narrow the run with Only.</p>}
    </div>
  );
}

export async function runChecks(selection: {
  checks: CheckName[];
  only: string[];
  skip: string[];
}): Promise<void> {
  const plan = await client.call('checks.plan', { ...selection, limit: LONGEST_LIST });
  const { connection, modes } = getSession();
  const live = connection === 'live';
  // In read-only mode the engine refuses, and says why.
  const asks = plan.writes && !modes.readOnly;
  const question = {
    title: `Write to the ${live ? 'live' : 'simulated'} chip?`,
    message: <Touches plan={plan} live={live} />,
    confirmLabel: 'Write and check',
    danger: live,
    size: 'medium',
  } as const;
  if (asks && !(await confirm(question))) return;
  await client.call('checks.run', { ...selection, consent: asks, revision: plan.revision, limit: 0 });
}

export async function saveReport(bench: string, format: ReportFormat): Promise<void> {
  const extension = format === 'junit' ? 'xml' : format;
  const suggestedName = `${bench.replace(/[^\p{L}\p{N}]+/gu, '-').toLowerCase()}-checks.${extension}`;
  const file = await chooseFile({
    mode: 'save',
    title: 'Save the report',
    extensions: [extension],
    suggestedName,
  });
  if (!file) return;
  const saved = await client.call('checks.save', { file, format });
  toast(`Saved ${fileName(saved.file)}`, { tone: 'ok' });
}
