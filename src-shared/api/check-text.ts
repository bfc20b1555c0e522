// The words of a check report, shared by the command line, the window and the saved files.

import { counted, InputError } from '../util/errors';
import type { CheckResult, Coverage, Leftover, ReportFormat } from './checks';

export function resultText({ status, reason, tested, findingCount }: CheckResult): string {
  if (status === 'skipped') return reason ?? '';
  return `${tested} tested${findingCount ? `, ${counted(findingCount, 'finding')}` : ''}${reason ? ', then stopped' : ''}`;
}

export function leftoverText({ was, now, reason }: Leftover): string {
  const values = [was && `was ${was}`, now && `now ${now}`].filter(Boolean).join(', ');
  return values ? `${reason} (${values})` : reason;
}

/** Without the kinds that the bench has none of. */
export function coverageRows(coverage: Coverage) {
  const rows = [
    { label: 'Registers', ...coverage.registers },
    { label: 'Bits compared', ...coverage.bits },
    { label: 'Bits at both levels', ...coverage.toggled },
    { label: 'List values', ...coverage.listValues },
    { label: 'Memory words', ...coverage.memoryWords },
  ];
  return rows.filter(({ total }) => total);
}

export function remainingText(ms: number | null): string {
  if (ms === null) return '';
  const seconds = Math.ceil(ms / 1000);
  return seconds < 100 ? `${seconds} s left` : `${Math.round(seconds / 60)} min left`;
}

export function reportFormatOf(file: string): ReportFormat {
  if (/\.html?$/i.test(file)) return 'html';
  if (/\.xml$/i.test(file)) return 'junit';
  if (/\.json$/i.test(file)) return 'json';
  throw new InputError(
    `"${file}" does not say which kind of report it is. End it in .html, .xml (JUnit) or .json.`,
  );
}
