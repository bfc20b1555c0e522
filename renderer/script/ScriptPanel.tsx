import { Circle, FilePlus, FolderOpen, Pause, Play, Save, Square, StepForward } from 'lucide-react';
import type { ScriptState } from '../../src-shared/api/scripts';
import { client } from '../host';
import {
  attempt,
  Badge,
  Button,
  Checkbox,
  Divider,
  IconButton,
  isConnected,
  plural,
  Spacer,
  toast,
  Toggle,
  Toolbar,
  useCommands,
  useDockPayload,
  usePreference,
  useQuery,
  useSession,
  type Tone,
} from '../ui';
import { appendToScript, isUnsaved, newScript, openScript, saveScript, useDraft } from './draft';
import { Editor } from './Editor';
import './script.css';

const STATUS: Record<ScriptState['status'], readonly [string, Tone] | undefined> = {
  idle: undefined,
  running: ['Running', 'accent'],
  paused: ['Paused', 'warning'],
  done: ['Done', 'ok'],
  failed: ['Failed', 'danger'],
  stopped: ['Stopped', 'neutral'],
};

async function start(paused: boolean): Promise<void> {
  const { text } = useDraft.getState();
  const [problem] = await client.call('script.check', { text });
  if (problem) return toast(`Nothing was sent. Line ${problem.line}: ${problem.message}`, { tone: 'danger' });
  useDraft.setState({ ran: text });
  await client.call('script.run', { text, paused });
}

async function record(on: boolean, timing: boolean): Promise<void> {
  if (on) await client.call('script.record', { timing });
  else appendToScript((await client.call('script.endRecording', {})).text);
}

const act = (work: () => Promise<unknown>) => () => void attempt(work());

function FileTools({ active }: { active: boolean }) {
  const draft = useDraft();
  return (
    <>
      <span className="muted truncate" title={draft.file}>
        {draft.name}
        {isUnsaved(draft) && ' (not saved)'}
      </span>
      <IconButton icon={FilePlus} label="New script" disabled={active} onClick={act(() => newScript())} />
      <IconButton
        icon={FolderOpen}
        label="Open a script or an init file"
        disabled={active}
        onClick={act(() => openScript())}
      />
      <IconButton icon={Save} label="Save the script" onClick={act(() => saveScript())} />
    </>
  );
}

export function ScriptPanel() {
  const draft = useDraft();
  const connected = useSession(isConnected);
  const state = useQuery('script.state', {}, ['script']).data;
  const [timing, setTiming] = usePreference('script.timing', false);
  const status = state?.status ?? 'idle';
  const active = status === 'running' || status === 'paused';
  const canStart = connected && draft.text.trim() !== '';
  const recording = state?.recorded !== undefined;
  const own = draft.ran === draft.text;
  const [label, tone] = (own || active ? STATUS[status] : undefined) ?? [];

  const run = () => (active ? client.call('script.resume', {}) : start(false));
  const step = () => (active ? client.call('script.step', {}) : start(true));
  const stop = () => client.call('script.stop', {});
  const [canRun, canStep] = [status === 'paused' || (!active && canStart), active || canStart];

  useDockPayload(
    'script',
    ({ file, text }) => void attempt(text === undefined ? openScript(file) : newScript(text)),
  );
  useCommands([
    { id: 'script-run', title: 'Script: Run', enabled: () => canRun, run },
    { id: 'script-step', title: 'Script: Step', enabled: () => canStep, run: step },
    { id: 'script-stop', title: 'Script: Stop', enabled: () => active, run: stop },
    { id: 'script-open', title: 'Script: Open…', enabled: () => !active, run: () => openScript() },
    { id: 'script-save', title: 'Script: Save', shortcut: 'Mod+S', run: () => saveScript() },
    { id: 'script-save-as', title: 'Script: Save as…', run: () => saveScript(true) },
  ]);

  return (
    <div className="panel">
      <Toolbar label="Script tools">
        <Button variant="primary" icon={Play} disabled={!canRun} onClick={act(run)}>
          Run
        </Button>
        <Button
          icon={status === 'running' ? Pause : StepForward}
          disabled={!canStep}
          title="Run one line at a time"
          onClick={act(step)}
        >
          {status === 'running' ? 'Pause' : 'Step'}
        </Button>
        <Button icon={Square} disabled={!active} onClick={act(stop)}>
          Stop
        </Button>
        <Divider />
        <Toggle
          icon={Circle}
          tone="danger"
          pressed={recording}
          disabled={active}
          title="Turn your writes into steps"
          onChange={(on) => void attempt(record(on, timing))}
        >
          {recording ? `Recording: ${plural(state.recorded ?? 0, 'line')}` : 'Record'}
        </Toggle>
        <Checkbox
          label="With timing"
          title="Record the pauses too"
          checked={timing}
          disabled={recording}
          onChange={setTiming}
        />
        {label && (
          <span role="status">
            <Badge tone={tone}>
              {label}
              {!own && ' for another client'}
            </Badge>
          </span>
        )}
        <Spacer />
        <FileTools active={active} />
      </Toolbar>
      <Editor
        text={draft.text}
        onChange={(text) => useDraft.setState({ text })}
        locked={active && own}
        run={own ? state : undefined}
      />
    </div>
  );
}
