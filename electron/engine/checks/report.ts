// A report as a file. Pure.

import { coverageRows, leftoverText, resultText } from '../../../src-shared/api/check-text';
import type { CheckReport, CheckResult, Finding, ReportFormat } from '../../../src-shared/api/checks';
import { branch, leaf, xmlDocument, type Markup } from '../../../src-shared/formats/xml/markup';

const seconds = (ms: number): string => (ms / 1000).toFixed(3);
const traced = ({ message, trace }: Finding): string => `${message} [trace ${trace.join(', ')}]`;

function testCase(report: CheckReport, result: CheckResult): Markup {
  const { name, status, reason, durationMs } = result;
  const findings = report.findings.filter(({ check }) => check === name);
  const children = [
    status === 'failed' &&
      leaf('failure', findings.map(traced).join('\n'), {
        message: findings[0]?.message,
        type: findings[0]?.kind,
      }),
    status === 'incomplete' && leaf('error', reason, { message: reason, type: report.stopped?.kind }),
    status === 'skipped' && leaf('skipped', reason, { message: reason }),
    leaf('system-out', resultText(result)),
  ];
  return branch('testcase', children, { classname: report.bench, name, time: seconds(durationMs) });
}

function junit(report: CheckReport): string {
  const { checks, notRestored } = report;
  const count = (wanted: CheckResult['status']) =>
    String(checks.filter(({ status }) => status === wanted).length);
  const totals = {
    name: report.bench,
    tests: String(checks.length),
    failures: count('failed'),
    errors: count('incomplete'),
    time: seconds(checks.reduce((sum, { durationMs }) => sum + durationMs, 0)),
  };
  const children = [
    ...checks.map((result) => testCase(report, result)),
    leaf(
      'system-out',
      coverageRows(report.coverage)
        .map(({ label, exercised, total }) => `${label}: ${exercised} of ${total}`)
        .join('\n'),
    ),
    leaf(
      'system-err',
      notRestored.map((left) => `Not restored: ${left.path}: ${leftoverText(left)}`).join('\n'),
    ),
  ];
  const suite = branch('testsuite', children, {
    ...totals,
    skipped: count('skipped'),
    timestamp: report.started.slice(0, 19),
  });
  return xmlDocument(branch('testsuites', [suite], totals));
}

const STYLE = `
:root { color-scheme: light dark; font: 14px/1.45 system-ui, sans-serif }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem } h2 { font-size: 1.1rem; margin-top: 2rem }
table { border-collapse: collapse; width: 100% }
th, td { padding: .3rem 1.2rem .3rem 0; border-bottom: 1px solid #8884; text-align: left; vertical-align: top }
td:first-child { width: 1%; white-space: nowrap } td:last-child { overflow-wrap: anywhere }
.passed { color: #22903f } .failed { color: #d8392f; font-weight: 600 } .incomplete { color: #b87900 } .skipped { color: #808894 }
`;

const STATUSES: readonly string[] = ['passed', 'failed', 'incomplete', 'skipped'];

function section(
  title: string,
  titles: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): Markup {
  const cell = (text: string | number) =>
    leaf('td', text === '' ? '–' : text, STATUSES.includes(`${text}`) ? { class: `${text}` } : {});
  const head = branch(
    'tr',
    titles.map((text) => leaf('th', text, { scope: 'col' })),
  );
  const table = branch('table', [head, ...rows.map((row) => branch('tr', row.map(cell)))]);
  return rows.length > 0 && branch('section', [leaf('h2', title), table]);
}

function html(report: CheckReport): string {
  const { coverage, stopped } = report;
  const title = `Bring-up checks: ${report.bench}`;
  const facts = [
    ['Started', report.started],
    ...Object.entries(report.bridges).map(([name, identity]) => [`Bridge ${name}`, identity]),
    ...report.maps.map(({ file, sha256 }) => ['Map', `${file} (SHA-256 ${sha256})`]),
    ...report.only.map((pattern) => ['Only', pattern]),
    ...report.skip.map((pattern) => ['Skip', pattern]),
  ];
  const body = branch('body', [
    leaf('h1', title),
    stopped && leaf('p', `The run did not end: ${stopped.message}`, { class: 'failed' }),
    section(
      'Results',
      ['Check', 'Result', 'Detail'],
      report.checks.map((result) => [result.name, result.status, resultText(result)]),
    ),
    section(
      'Findings',
      ['Check', 'Finding', 'Trace records'],
      report.findings.map(({ check, message, trace }) => [check, message, trace.join(', ')]),
    ),
    section(
      'Not restored',
      ['Where', 'Why'],
      report.notRestored.map((left) => [left.path, leftoverText(left)]),
    ),
    section(
      'Coverage',
      [],
      coverageRows(coverage).map(({ label, exercised, total }) => [label, `${exercised} of ${total}`]),
    ),
    section(
      'Not exercised',
      ['Where', 'What', 'Why'],
      coverage.gaps.map(({ path, what, reason }) => [path, what, reason]),
    ),
    section(
      'Exercised',
      ['Register', 'Bits compared', 'At both levels'],
      coverage.exercised.map(({ path, compared, toggled }) => [path, compared, toggled]),
    ),
    section('Bench', [], facts),
  ]);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
${leaf('title', title)}
<style>${STYLE}</style>
</head>
${body}
</html>
`;
}

const WRITERS: Record<ReportFormat, (report: CheckReport) => string> = {
  html,
  junit,
  json: (report) => `${JSON.stringify(report, undefined, 2)}\n`,
};

export const renderReport = (report: CheckReport, format: ReportFormat): string => WRITERS[format](report);
