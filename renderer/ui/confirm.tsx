import type { ReactNode } from 'react';
import { create } from 'zustand';
import { Button, once } from './buttons';
import { Dialog } from './Dialog';

interface Question {
  readonly title: string;
  readonly message?: ReactNode;
  /** A verb, such as "Discard". */
  readonly confirmLabel: string;
  readonly danger?: boolean;
  readonly size?: 'small' | 'medium';
}

interface Asked extends Question {
  readonly id: number;
  readonly resolve: (yes: boolean) => void;
}

const useQuestions = create<readonly Asked[]>(() => []);
let lastId = 0;

/** Focus starts on Cancel, so that a stray Enter agrees to nothing. */
export function confirm(question: Question): Promise<boolean> {
  return new Promise((resolve) =>
    useQuestions.setState((asked) => [...asked, { ...question, id: ++lastId, resolve }], true),
  );
}

export function Confirmations() {
  const question = useQuestions((asked) => asked[0]);
  if (!question) return null;
  const answer = (yes: boolean) => {
    useQuestions.setState((asked) => asked.filter((each) => each !== question), true);
    question.resolve(yes);
  };
  return (
    <Dialog
      key={question.id}
      title={question.title}
      size={question.size}
      onClose={() => answer(false)}
      footer={
        <>
          <Button data-autofocus onClick={() => answer(false)}>
            Cancel
          </Button>
          <Button variant={question.danger ? 'danger' : 'primary'} onClick={once(() => answer(true))}>
            {question.confirmLabel}
          </Button>
        </>
      }
    >
      <div className="confirm-message">{question.message}</div>
    </Dialog>
  );
}
