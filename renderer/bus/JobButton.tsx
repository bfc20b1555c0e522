import { Square } from 'lucide-react';
import type { ComponentProps } from 'react';
import { client } from '../host';
import { attempt, Button, Progress, useSession } from '../ui';
import './bus.css';

interface JobButtonProps extends ComponentProps<typeof Button> {
  /** The title of the job that a click starts. */
  job: string;
  busy: boolean;
}

/** While its job runs it shows the progress and stops it, since a dialog covers the top bar. */
export function JobButton({ job: title, busy, ...button }: JobButtonProps) {
  const job = useSession(({ jobs }) => (busy ? jobs.find((each) => each.title === title) : undefined));
  if (!busy) return <Button {...button} />;
  return (
    <Button
      icon={Square}
      aria-label={`Stop: ${title}`}
      className="job-button"
      onClick={() => job && void attempt(client.call('session.cancel', { job: job.id }))}
    >
      Stop
      <Progress label={title} done={job?.done ?? 0} total={job?.total ?? 0} />
    </Button>
  );
}
