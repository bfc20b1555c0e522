import type { Diagnostic, Position } from '../../util/errors';

/** An array that overlaps another has as many faults as elements, and nobody reads past the first thousand. */
export const MOST_FINDINGS = 1000;

type Severity = Diagnostic['severity'];

export class Findings {
  private readonly counts: Record<Severity, number> = { error: 0, warning: 0 };

  constructor(
    /** The severity of a fault that spoils one register and no more. */
    readonly faults: Severity,
    private readonly report: (diagnostic: Diagnostic) => void,
  ) {}

  add(severity: Severity, at: Position | undefined, message: string): void {
    if (++this.counts[severity] <= MOST_FINDINGS) this.report({ severity, ...at, message });
  }

  fault(at: Position | undefined, message: string): void {
    this.add(this.faults, at, message);
  }

  close(): void {
    for (const severity of ['error', 'warning'] as const) {
      const rest = this.counts[severity] - MOST_FINDINGS;
      if (rest > 0) this.report({ severity, message: `${rest} more ${severity}s are not shown.` });
    }
  }
}

/** Points to the other party of a fault. */
export const onLine = (at: Position | undefined): string =>
  at ? ` on line ${at.line}${at.file ? ` of ${at.file}` : ''}` : '';

interface Named {
  readonly name: string;
  readonly at?: Position;
}

/** Vendors give every gap the same name. */
const FILLER = /^(?:_*(?:reserved|rsvd|rsv|res|rfu|unused|spare)_*|n\/?a|-*)$/i;

/** Gives a function to call with each part of `owner`, which objects to a name that it has seen. */
export function nameChecker(kind: string, owner: string, findings: Findings): (part: Named) => void {
  const seen = new Map<string, Named>();
  return (part) => {
    const first = seen.get(part.name);
    if (!first) seen.set(part.name, part);
    else if (!FILLER.test(part.name)) {
      const other = first.at ? `; the first is${onLine(first.at)}` : '';
      findings.fault(part.at, `${owner} has two ${kind} named ${part.name}${other}. Rename or remove one.`);
    }
  };
}
