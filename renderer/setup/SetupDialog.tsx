import { useEffect, useState } from 'react';
import type { BridgeType, Draft } from '../../src-shared/api/setup';
import { messageOf } from '../../src-shared/util/errors';
import { keysOf, sameSetting } from '../../src-shared/util/settings';
import { useAction } from '../bus/useAction';
import { chooseFile, client } from '../host';
import {
  attempt,
  Button,
  confirm,
  Dialog,
  fileName,
  getSession,
  Notice,
  plural,
  runCommand,
  Spacer,
  toast,
} from '../ui';
import { bridgesOf, typeOf } from './edits';
import { Failure } from './Failure';
import { errorsUnder, FormContext, type Form } from './form/context';
import { describe, PageBody, PageList, pageOf, type Page } from './Pages';
import './setup.css';
import { useDraft } from './useDraft';

const TITLE = 'Bench setup';

/** Staged edits follow a register only while it stays at the same place. */
function mayLoseStaged({ settings, saved }: Form): Promise<boolean> | true {
  const { stagedCount } = getSession();
  if (
    !stagedCount ||
    (sameSetting(settings.devices, saved.devices) && sameSetting(settings.bridges, saved.bridges))
  )
    return true;
  const message = `There are staged edits in ${plural(stagedCount, 'register')}. Those of a device whose bridge or address changes are dropped.`;
  return confirm({ title: 'Save with staged edits?', message, confirmLabel: 'Save' });
}

interface EditorProps {
  draft: Draft;
  types: readonly BridgeType[];
  onClose: () => void;
}

function Editor({ draft, types, onClose }: EditorProps) {
  const [page, setPage] = useState<Page>('Connection');
  const [file, setFile] = useState<string>();
  const { form, changed, text } = useDraft(draft, types, file);
  const { settings } = form;
  const saving = useAction<void>(JSON.stringify([settings, file]));
  const target = fileName(file ?? draft.file);

  async function save(connect: boolean) {
    form.insist();
    const [wrong] = errorsUnder((await client.call('setup.check', { settings, file })).problems, []);
    if (wrong) {
      setPage(pageOf(wrong));
      throw new Error(`Not saved. ${describe(wrong)}`);
    }
    if (!(await mayLoseStaged(form))) return;
    // The file dialog has already asked before replacing a file.
    await client.call('setup.save', { settings, digest: draft.digest, file, replace: file !== undefined });
    onClose();
    toast(`Saved ${target}`, { tone: 'ok' });
    if (connect) void attempt(client.call('session.connect', {}));
  }
  async function close() {
    const question = {
      title: 'Discard the changes to the setup?',
      message: 'They have not been saved.',
      confirmLabel: 'Discard',
      danger: true,
    };
    if (!changed || (await confirm(question))) onClose();
  }
  const chooseTarget = () =>
    attempt(
      chooseFile({
        mode: 'save',
        title: 'Save the bench file',
        extensions: ['yaml'],
        suggestedName: file ?? draft.file,
      }),
    ).then((chosen) => chosen && setFile(chosen));

  const isReal = keysOf(bridgesOf(settings)).some((name) => typeOf(settings, name) !== 'simulator');
  const footer = (
    <>
      <span className="muted truncate" title={file ?? draft.file}>
        {draft.isNew ? 'New file: ' : 'File: '}
        <span className="mono">{target}</span>
      </span>
      {draft.isNew && (
        <Button variant="quiet" onClick={() => void chooseTarget()}>
          Change…
        </Button>
      )}
      <Spacer />
      <Button onClick={() => void close()}>Cancel</Button>
      <Button variant={isReal ? 'default' : 'primary'} onClick={() => saving.run(() => save(false))}>
        Save
      </Button>
      {isReal && (
        <Button variant="primary" onClick={() => saving.run(() => save(true))}>
          Save and connect
        </Button>
      )}
    </>
  );
  return (
    <Dialog title={TITLE} size="large" className="setup" footer={footer} onClose={() => void close()}>
      <FormContext value={form}>
        <PageList page={page} onChoose={setPage} />
        <PageBody key={page} page={page} text={text}>
          {draft.sibling && !changed && <Sibling file={draft.sibling} onClose={onClose} />}
        </PageBody>
        <Failure error={saving.error} />
      </FormContext>
    </Dialog>
  );
}

function Sibling({ file, onClose }: { file: string; onClose: () => void }) {
  const open = () => {
    onClose();
    runCommand('open-file', file);
  };
  return (
    <Notice actions={<Button onClick={open}>Open it</Button>}>
      {fileName(file)} is already beside this map.
    </Notice>
  );
}

export function SetupDialog({ onClose }: { onClose: () => void }) {
  const [loaded, setLoaded] = useState<[Draft, BridgeType[]] | string>();
  // Read once: the draft must stay what the changes were made to, whatever is reloaded meanwhile.
  useEffect(() => {
    Promise.all([client.call('setup.read', {}), client.call('setup.bridgeTypes', {})]).then(
      setLoaded,
      (error: unknown) => setLoaded(messageOf(error)),
    );
  }, []);
  if (typeof loaded === 'object') return <Editor draft={loaded[0]} types={loaded[1]} onClose={onClose} />;
  if (loaded === undefined) return null;
  return (
    <Dialog title={TITLE} size="medium" onClose={onClose} footer={<Button onClick={onClose}>Close</Button>}>
      <Notice tone="danger">{loaded}</Notice>
    </Dialog>
  );
}
