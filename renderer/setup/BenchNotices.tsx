import { X } from 'lucide-react';
import { Fragment } from 'react';
import type { BenchSummary } from '../../src-shared/api/session';
import { client } from '../host';
import { attempt, Button, fileName, IconButton, Menu, Notice, toast, usePreference, useSession } from '../ui';
import './setup.css';

type BenchMap = BenchSummary['maps'][number];

interface QuestionProps {
  map: BenchMap;
  choice: BenchMap['choices'][number];
}

const MOST_DISMISSED = 200;

async function answer({ map: { entry }, choice: { option } }: QuestionProps, value: string): Promise<void> {
  const state = await attempt(client.call('setup.answer', { entry, option, value }));
  if (state?.bench)
    toast(`Saved in ${fileName(state.bench.file)}. Change it under Maps in the bench setup.`, { tone: 'ok' });
}

function BlockingQuestion(props: QuestionProps) {
  const { map, choice } = props;
  return (
    <Notice tone="warning">
      <strong>{choice.question}</strong> {fileName(map.file)} does not say, and no real bridge connects until
      you do.
      <div className="map-answers">
        {choice.answers.map(({ value, result }) => (
          <Fragment key={value}>
            <Button onClick={() => void answer(props, value)}>
              {value.charAt(0).toUpperCase() + value.slice(1)}
            </Button>
            <span>{result}</span>
          </Fragment>
        ))}
      </div>
    </Notice>
  );
}

/** Offered until it is answered or dismissed. After that it is only in the bench setup. */
function Offer({ open }: { open: readonly QuestionProps[] }) {
  const [dismissed, setDismissed] = usePreference<readonly string[]>('setup.dismissed', []);
  const idOf = ({ map, choice }: QuestionProps) => `${choice.option} ${map.file}`;
  const props = open.find((each) => !dismissed.includes(idOf(each)));
  if (!props) return null;
  const { map, choice } = props;
  const items = choice.answers.map(({ value, result }) => ({
    label: value,
    hint: result,
    run: () => void answer(props, value),
  }));
  const actions = (
    <>
      <Menu label="Choose" items={items} />
      <IconButton
        icon={X}
        label="Do not ask again"
        onClick={() => setDismissed([...dismissed, idOf(props)].slice(-MOST_DISMISSED))}
      />
    </>
  );
  return (
    <Notice actions={actions}>
      {fileName(map.file)}: {choice.question}
    </Notice>
  );
}

export function BenchNotices() {
  const bench = useSession((state) => state.bench);
  if (!bench) return null;
  const open = bench.maps.flatMap((map) =>
    map.choices.filter(({ chosen }) => !chosen).map((choice) => ({ map, choice })),
  );
  // One at a time, so that a bench of many maps does not bury the registers.
  const blocking = open.find(({ choice }) => choice.blocking);
  const reload = <Button onClick={() => void attempt(client.call('session.reload', {}))}>Reload</Button>;
  return (
    <>
      {bench.changedFiles.length > 0 && (
        <Notice actions={reload}>
          {bench.changedFiles.map(fileName).join(', ')} changed on disk. Reloading keeps the connection,
          unless a bridge’s settings changed.
        </Notice>
      )}
      {blocking ? <BlockingQuestion {...blocking} /> : <Offer open={open} />}
    </>
  );
}
