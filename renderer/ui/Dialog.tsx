import { X } from 'lucide-react';
import { useId, useLayoutEffect, useRef, type ReactNode } from 'react';
import { IconButton } from './buttons';
import { classes } from './classes';

interface DialogProps {
  title: string;
  /** Asked for by Escape and the close button. The dialog stays until it is unmounted. */
  onClose: () => void;
  /** 460, 720 or 1040 pixels wide. A large one also has a fixed height. */
  size?: 'small' | 'medium' | 'large';
  /** Buttons, the main one last. */
  footer?: ReactNode;
  className?: string;
  children: ReactNode;
}

/** Modal for as long as it is mounted. Focus starts on the element with `data-autofocus`, else on the first input. */
export function Dialog({ title, onClose, size = 'small', footer, className, children }: DialogProps) {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    if (!dialog) return undefined;
    dialog.showModal();
    const first = (selector: string) => dialog.querySelector<HTMLElement>(selector);
    (first('[data-autofocus]') ?? first('input, select, textarea') ?? dialog).focus();
    return () => dialog.close();
  }, []);
  return (
    <dialog
      ref={ref}
      tabIndex={-1}
      className={classes('dialog', size, className)}
      aria-labelledby={titleId}
      onKeyDown={(event) => {
        // Handled here because a browser closes a dialog on a second Escape, whatever `cancel` says.
        if (event.key !== 'Escape' || event.defaultPrevented) return;
        event.preventDefault();
        onClose();
      }}
      onCancel={(event) => {
        event.preventDefault();
        if (event.target === event.currentTarget) onClose();
      }}
    >
      <header>
        <h2 id={titleId} className="truncate">
          {title}
        </h2>
        <IconButton icon={X} label="Close" onClick={onClose} />
      </header>
      <div className="dialog-body">{children}</div>
      {footer && <footer>{footer}</footer>}
    </dialog>
  );
}
