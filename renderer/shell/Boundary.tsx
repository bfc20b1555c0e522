import { Bug } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import { messageOf } from '../../src-shared/util/errors';
import { Button, EmptyState } from '../ui';

interface BoundaryProps {
  name: string;
  onCrash?: (error: unknown) => void;
  children: ReactNode;
}

/** Keeps a crash to the part of the window in which it happened. */
export class Boundary extends Component<BoundaryProps, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { message: messageOf(error) };
  }

  override componentDidCatch(error: unknown): void {
    this.props.onCrash?.(error);
  }

  override render() {
    const { message } = this.state;
    if (message === undefined) return this.props.children;
    const retry = <Button onClick={() => this.setState({ message: undefined })}>Try again</Button>;
    return (
      <EmptyState icon={Bug} title={`${this.props.name} has crashed`} actions={retry}>
        <p className="mono">{message}</p>
        The connection, the trace and staged edits are not affected.
      </EmptyState>
    );
  }
}
