// Shows, beside each line, what its run gave or what is wrong with it.

import { forEachDiagnostic } from '@codemirror/lint';
import { StateEffect, StateField, type EditorState, type Range } from '@codemirror/state';
import { Decoration, EditorView, WidgetType } from '@codemirror/view';
import type { LineResult, ScriptState } from '../../src-shared/api/scripts';

type Progress = Pick<ScriptState, 'line' | 'results'>;

class Remark extends WidgetType {
  constructor(
    readonly text: string,
    readonly failed: boolean,
  ) {
    super();
  }

  override eq(other: Remark): boolean {
    return other.text === this.text;
  }

  toDOM(): HTMLElement {
    const className = `script-remark ${this.failed ? 'failed' : 'done'}`;
    return Object.assign(document.createElement('span'), { className, textContent: this.text });
  }
}

export const setProgress = StateEffect.define<Progress>();

/** An edit makes the results of the last run meaningless. */
const progress = StateField.define<Progress>({
  create: () => ({ results: [] }),
  update: (value, { effects, docChanged }) =>
    effects.find((effect) => effect.is(setProgress))?.value ?? (docChanged ? { results: [] } : value),
});

function remarkOf({ status, text, count }: LineResult): Remark {
  const parts = [status === 'failed' ? '✕' : '✓', text, count > 1 && `×${count}`];
  return new Remark(parts.filter(Boolean).join(' '), status === 'failed');
}

function decorate({ state, viewport }: { state: EditorState; viewport: { from: number; to: number } }) {
  const { doc } = state;
  const { line: current, results } = state.field(progress);
  const [first, last] = [doc.lineAt(viewport.from).number, doc.lineAt(viewport.to).number];
  const remarks = new Map(
    results
      .filter(({ line }) => line >= first && line <= last)
      .map((result) => [result.line, remarkOf(result)]),
  );
  forEachDiagnostic(state, ({ message }, from) =>
    remarks.set(doc.lineAt(from).number, new Remark(`✕ ${message}`, true)),
  );
  const marks: Range<Decoration>[] = [...remarks].map(([line, widget]) =>
    Decoration.widget({ widget, side: 1 }).range(doc.line(line).to),
  );
  if (current && current <= doc.lines)
    marks.push(Decoration.line({ class: 'script-current' }).range(doc.line(current).from));
  return Decoration.set(marks, true);
}

export const lineResults = [progress, EditorView.decorations.of(decorate)];
