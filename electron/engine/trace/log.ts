import type { TraceRecord } from '../../../src-shared/api/records';
import type { Bench } from '../../../src-shared/bench/bench';
import type { Diagnostic } from '../../../src-shared/util/errors';
import type { TraceSink } from '../access/recorder';

export interface TraceLogOptions {
  readonly home: string;
  /** From `--trace`: this file in place of one in the trace folder. */
  readonly file?: string;
  changed(): void;
  problem(diagnostic: Diagnostic): void;
}

// PLACEHOLDER
export class TraceLog implements TraceSink {
  constructor(private readonly options: TraceLogOptions) {}

  /** A bench was opened or reloaded. */
  begin(_bench: Bench): void {}

  intend(_record: TraceRecord): void {}

  append(_record: TraceRecord): void {
    this.options.changed();
  }

  close(): void {}
}
