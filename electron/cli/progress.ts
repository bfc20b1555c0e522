import type { Client } from '../../src-shared/api';

/** Shows the running job on one line of a terminal until `work` ends. Shows nothing in a pipe or a log. */
export async function withProgress<T>(client: Client, work: Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work;
  const show = (text: string) => process.stderr.write(`\r\u001b[K${text}`);
  let ended = false;
  const timer = setInterval(() => {
    client.call('session.state', {}).then(
      ({ jobs: [job] }) =>
        !ended && job?.total && show(`${job.title}: ${Math.floor((100 * job.done) / job.total)}%`),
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
