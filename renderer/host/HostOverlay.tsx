import { X } from 'lucide-react';
import { IconButton } from '../ui/buttons';
import { Notice } from '../ui/layout';
import { FilePicker } from './FilePicker';
import { useFiles } from './files';
import { useLink } from './link';
import './host.css';

const LINK_NOTICES = {
  lost: 'Regbench cannot be reached, so nothing on this page is current. Check that "regbench serve" and any SSH tunnel are still running. Trying again…',
  refused:
    'Regbench was started again, so nothing on this page is current. Open the new address that it printed.',
};

export function HostOverlay() {
  const status = useLink((link) => link.status);
  const { picking, dropError } = useFiles();
  const dismiss = (
    <IconButton icon={X} label="Dismiss" onClick={() => useFiles.setState({ dropError: undefined })} />
  );
  return (
    <>
      {picking && <FilePicker request={picking} />}
      {status !== 'up' && (
        <div className="host-notice host-lost">
          <Notice tone="danger">{LINK_NOTICES[status]}</Notice>
        </div>
      )}
      {status === 'up' && dropError && (
        <div className="host-notice">
          <Notice tone="danger" actions={dismiss}>
            The dropped file cannot be opened. {dropError}
          </Notice>
        </div>
      )}
    </>
  );
}
