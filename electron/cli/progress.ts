import type { Client } from '../../src-shared/api';

async function jobText(client: Client): Promise<string | undefined> {
  const [job] = (await client.call('session.state', {})).jobs;
  return job?.total ? `${job.title}: ${Math.floor((100 * job.done) / job.total)}%` : undefined;
}

/** Shows progress on one line of a terminal until `work` ends. Shows nothing in a pipe or a log. */
export async function withProgress<T>(client: Client, work: Promise<T>, describe = jobText): Promise<T> {
  if (!process.stderr.isTTY) return work;
  const show = (text: string) => process.stderr.write(`\r\u001b[K${text}`);
  let ended = false;
  const timer = setInterval(() => {
    describe(client).then(
      (text) => !ended && text && show(text),
      () => undefined,
    );
  }, 250);
  try {
    return await work;
  } finally {
    ended = true;
    clearInterval(timer);
    show('');
  }
}
