import { Check, ChevronDown, type LucideIcon } from 'lucide-react';
import { useId, useLayoutEffect, useState, type KeyboardEvent } from 'react';
import { Button, IconButton, type ButtonProps } from './buttons';
import { Popup, type Anchor } from './Popup';

export interface MenuAction {
  readonly label: string;
  readonly icon?: LucideIcon;
  /** Shown at the right: a shortcut, or a raw value. */
  readonly hint?: string;
  readonly title?: string;
  readonly checked?: boolean;
  readonly disabled?: boolean;
  readonly run: () => void;
}
export type MenuItem = MenuAction | 'separator';

function moveFocus({ currentTarget, key }: KeyboardEvent): void {
  const options = [...currentTarget.querySelectorAll<HTMLElement>('.option:enabled')];
  const at = options.findIndex((option) => option === document.activeElement);
  const moves: Record<string, number> = { ArrowDown: at + 1, ArrowUp: Math.max(at, 0) - 1, Home: 0, End: -1 };
  const move = moves[key];
  const onwards = [...options.slice(at + 1), ...options.slice(0, at + 1)];
  const next =
    move === undefined
      ? onwards.find((option) => key.length === 1 && option.textContent.toLowerCase().startsWith(key))
      : options.at(move % options.length);
  next?.focus();
}

interface MenuPopupProps {
  label: string;
  anchor: Anchor;
  items: readonly MenuItem[];
  /** Which item has the focus at first. With -1 none has, so that Enter picks nothing. */
  start?: number;
  onClose: () => void;
}

/** An open menu. Only a click, Enter or Space runs an item, and only once. */
export function MenuPopup({ label, anchor, items, start = -1, onClose }: MenuPopupProps) {
  const id = useId();
  const [opener] = useState(() => document.activeElement);
  const [first] = useState(start);
  useLayoutEffect(() => {
    const menu = document.getElementById(id);
    const item = menu?.children[first];
    (item instanceof HTMLElement ? item : menu)?.focus();
  }, [id, first]);
  const close = () => {
    if (opener instanceof HTMLElement) opener.focus({ preventScroll: true });
    onClose();
  };
  const onKeyDown = (event: KeyboardEvent) => {
    event.stopPropagation();
    if ((event.key === 'Enter' || event.key === ' ') && !event.repeat) return;
    event.preventDefault();
    if (event.key === 'Escape' || event.key === 'Tab') close();
    else moveFocus(event);
  };
  return (
    <Popup
      id={id}
      role="menu"
      tabIndex={-1}
      aria-label={label}
      anchor={anchor}
      onKeyDown={onKeyDown}
      onClick={(event) => event.stopPropagation()}
      onBlur={({ currentTarget, relatedTarget }) => {
        const onOwnButton = relatedTarget === anchor && relatedTarget.matches('[aria-haspopup]:active');
        if (!currentTarget.contains(relatedTarget) && !onOwnButton) onClose();
      }}
    >
      {items.map((item, index) =>
        item === 'separator' ? <hr key={index} /> : <Item key={index} item={item} close={close} />,
      )}
    </Popup>
  );
}

function Item({ item, close }: { item: MenuAction; close: () => void }) {
  const Icon = item.checked ? Check : item.icon;
  return (
    <button
      type="button"
      className="option"
      role={item.checked === undefined ? 'menuitem' : 'menuitemcheckbox'}
      aria-checked={item.checked}
      disabled={item.disabled}
      title={item.title}
      onClick={() => {
        close();
        item.run();
      }}
    >
      <span className="option-icon">{Icon && <Icon />}</span>
      <span className="truncate">{item.label}</span>
      {item.hint && <span className="option-hint">{item.hint}</span>}
    </button>
  );
}

interface MenuProps extends Omit<ButtonProps, 'children'> {
  label: string;
  /** A function is called only while the menu is open. */
  items: readonly MenuItem[] | (() => readonly MenuItem[]);
  /** Shows `icon` alone. */
  iconOnly?: boolean;
}

/** A button that opens a menu. */
export function Menu({ label, items, iconOnly, icon, ...rest }: MenuProps) {
  const [anchor, setAnchor] = useState<Element>();
  const button: ButtonProps = {
    'aria-haspopup': 'menu',
    'aria-expanded': Boolean(anchor),
    onClick: (event) => setAnchor(anchor ? undefined : event.currentTarget),
    ...rest,
  };
  return (
    <>
      {iconOnly ? (
        <IconButton icon={icon ?? ChevronDown} label={label} {...button} />
      ) : (
        <Button icon={icon} {...button}>
          <span className="truncate">{label}</span>
          <ChevronDown />
        </Button>
      )}
      {anchor && (
        <MenuPopup
          label={label}
          anchor={anchor}
          items={typeof items === 'function' ? items() : items}
          onClose={() => setAnchor(undefined)}
        />
      )}
    </>
  );
}
