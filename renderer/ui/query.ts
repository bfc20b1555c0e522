import { useEffect, useState } from 'react';
import type { MethodName, Params, Result, Topic } from '../../src-shared/api';
import { messageOf } from '../../src-shared/util/errors';
import { client } from '../host';
import { oneAtATime } from './latest';
import { mapVersion, useSession } from './session';

export interface Query<Data> {
  /** The latest answer. While `loading`, it is the answer to earlier parameters. */
  readonly data: Data | undefined;
  readonly error: string | undefined;
  readonly loading: boolean;
  readonly refresh: () => void;
}

interface Question<Name extends MethodName> {
  readonly key: string;
  readonly method: Name;
  readonly params: Params<Name> | null;
}

interface Answer<Data> {
  readonly key?: string;
  readonly data?: Data;
  readonly error?: string;
}

function createAsker<Name extends MethodName>(onAnswer: (answer: Answer<Result<Name>>) => void) {
  let question: Question<Name> | undefined;
  const refresh = oneAtATime(async () => {
    if (!question?.params) return;
    const { key, method, params } = question;
    try {
      onAnswer({ key, data: await client.call(method, params) });
    } catch (error) {
      if (key === question?.key) onAnswer({ key, error: messageOf(error) });
    }
  });
  const ask = (next: Question<Name> | undefined) => {
    const changed = next?.key !== question?.key;
    question = next;
    if (changed) refresh();
  };
  return { ask, refresh };
}

/**
 * Asks now, and again when the parameters, one of the topics, the bench or debug mode change. At most one request
 * is in flight. With `null` parameters it asks nothing. Only for methods that touch no register.
 */
export function useQuery<Name extends MethodName>(
  method: Name,
  params: Params<Name> | null,
  topics: readonly Topic[] = [],
): Query<Result<Name>> {
  const key = JSON.stringify([method, params, useSession(mapVersion)]);
  const [answer, setAnswer] = useState<Answer<Result<Name>>>({});
  const [{ ask, refresh }] = useState(() => createAsker<Name>(setAnswer));
  useEffect(() => ask({ key, method, params }));
  useEffect(() => () => ask(undefined), [ask]);
  const followed = topics.join(' ');
  useEffect(
    () =>
      client.subscribe((topic) => {
        if (followed.split(' ').includes(topic)) refresh();
      }),
    [followed, refresh],
  );
  if (!params) return { data: undefined, error: undefined, loading: false, refresh };
  const loading = answer.key !== key;
  return { data: answer.data, error: loading ? undefined : answer.error, loading, refresh };
}
