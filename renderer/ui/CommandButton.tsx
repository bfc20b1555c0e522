import { Button, IconButton, once, type ButtonProps } from './buttons';
import { isEnabled, runCommand, shortcutText, useCommandList } from './commands';
import { useSession } from './session';

/** A button for a command, with its title and shortcut. It is enabled or not as the session changes. */
export function CommandButton({
  id,
  icon,
  iconOnly,
  children,
  ...rest
}: ButtonProps & { id: string; iconOnly?: boolean }) {
  const command = useCommandList((all) => all.find((each) => each.id === id));
  const enabled = useSession(() => isEnabled(command));
  if (!command) return null;
  const button: ButtonProps = {
    title: command.shortcut ? `${command.title} (${shortcutText(command.shortcut)})` : command.title,
    disabled: !enabled,
    onClick: once(() => runCommand(id)),
    ...rest,
  };
  if (iconOnly && icon) return <IconButton icon={icon} label={command.title} {...button} />;
  return (
    <Button icon={icon} {...button}>
      {children ?? command.title}
    </Button>
  );
}
