import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { Compartment, EditorState } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { useEffect, useEffectEvent, useRef } from 'react';
import type { ScriptState } from '../../src-shared/api/scripts';
import { styleNonce } from '../host';
import { recheckOnChange, stepLanguage } from './language';
import { lineResults, setProgress } from './results';

const HINT = 'Type steps such as  write MODE "Run",  open an init file, or press Record.';
const locking = new Compartment();

interface EditorProps {
  text: string;
  onChange: (text: string) => void;
  locked: boolean;
  /** Of a run of this very text. */
  run?: ScriptState;
}

export function Editor({ text, onChange, locked, run }: EditorProps) {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const changed = useEffectEvent(onChange);

  useEffect(() => {
    const extensions = [
      EditorView.cspNonce.of(styleNonce),
      EditorView.contentAttributes.of({ 'aria-label': 'Script', tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && changed(state.doc.toString())),
      EditorView.lineWrapping,
      // The window's own shortcuts keep their meaning here.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'), ...historyKeymap]),
      locking.of([]),
      history(),
      lineNumbers(),
      placeholder(HINT),
      stepLanguage(),
      lineResults,
    ];
    const made = (view.current = new EditorView({ parent: parent.current ?? undefined, extensions }));
    const stop = recheckOnChange(made);
    return () => {
      stop();
      made.destroy();
    };
  }, []);

  useEffect(() => {
    const doc = view.current?.state.doc;
    if (doc && doc.toString() !== text)
      view.current?.dispatch({ changes: { from: 0, to: doc.length, insert: text } });
  }, [text]);

  useEffect(
    () => view.current?.dispatch({ effects: locking.reconfigure(EditorState.readOnly.of(locked)) }),
    [locked],
  );

  useEffect(() => {
    const doc = view.current?.state.doc;
    if (!doc) return;
    const line = run?.line ?? run?.results.find(({ status }) => status === 'failed')?.line;
    const scroll = line && line <= doc.lines ? [EditorView.scrollIntoView(doc.line(line).from)] : [];
    view.current?.dispatch({ effects: [setProgress.of(run ?? { results: [] }), ...scroll] });
  }, [run]);

  return <div ref={parent} className="script-editor" />;
}
