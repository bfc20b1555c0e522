import type { z } from 'zod';
import { InputError, isError, type Diagnostic, type Position } from '../util/errors';

/** The way to a value in the bench file, such as `['devices', 'Codec', 'bridge']`. */
export type KeyPath = readonly PropertyKey[];

export interface Locator {
  /** Where the key stands, or the nearest ancestor that exists. */
  key(path: KeyPath): Position;
  /** Where the text of a value begins. */
  content(path: KeyPath): Position;
}

/** Collects the problems of one bench file, each at its line, so that all are reported at once. */
export class Findings {
  readonly all: Diagnostic[] = [];

  constructor(
    readonly file: string,
    readonly locate: Locator,
  ) {}

  /** A repeat is dropped, since a sequence is checked once for each device that uses it. */
  add(diagnostic: Diagnostic): void {
    const { line, message } = diagnostic;
    if (this.all.some((other) => other.line === line && other.message === message)) return;
    this.all.push({ ...diagnostic, file: diagnostic.file ?? this.file });
  }

  error(path: KeyPath, message: string): void {
    this.add({ severity: 'error', ...this.locate.key(path), message });
  }

  warn(path: KeyPath, message: string): void {
    this.add({ severity: 'warning', ...this.locate.key(path), message });
  }

  /** Files an InputError from `work` under `path`. */
  attempt<T>(path: KeyPath, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.error(path, error.message);
      return undefined;
    }
  }

  /** Checks the part of the file at `path`. */
  check<T extends z.ZodType>(path: KeyPath, schema: T, input: unknown): z.output<T> | undefined {
    const result = schema.safeParse(input, { reportInput: true });
    for (const issue of result.error?.issues ?? []) {
      const where = [...path, ...issue.path];
      const name = where.map(String).join('.') || 'The file';
      if (issue.code === 'unrecognized_keys') {
        for (const key of issue.keys) {
          this.error(
            [...where, key],
            `${name} has no setting "${key}". Check its spelling, letter case and indentation.`,
          );
        }
      } else if (issue.input === undefined && issue.code !== 'custom') {
        this.error(where, `${name} is missing. Add it.`);
      } else {
        this.error(where, `${name}: ${issue.message.replace(/^Invalid input: |\.$/g, '')}.`);
      }
    }
    return result.data;
  }

  throwIfErrors(): void {
    if (this.all.some(isError)) throw new InputError(this.all);
  }
}
