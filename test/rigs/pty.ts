// A pseudo-terminal that a driver opens as its serial port, with an emulator at the other end.

import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Fault, ReplyPath } from './reply-path';

export class Pty {
  private readonly folder = mkdtempSync(join(tmpdir(), 'regbench-pty-'));
  /** Stays the same through unplugging and plugging in. */
  readonly port = join(this.folder, 'tty');
  /** Where the emulator sends its replies. */
  readonly replies = new ReplyPath({ deliver: (bytes) => this.deliver(bytes), unplug: () => this.unplug() });
  private socat: ChildProcessWithoutNullStreams | undefined;
  private loss = { after: 0, count: 0 };
  private changing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly device: {
      receive(bytes: Buffer): void;
      /** Called each time before the port appears. */
      powerUp?(): void;
    },
  ) {}

  /** Does nothing if the port is there. */
  plug() {
    return this.change(async () => {
      if (this.socat) return;
      this.device.powerUp?.();
      const socat = spawn('socat', ['-d', '-d', `PTY,link=${this.port},raw,echo=0`, 'STDIO']);
      socat.stdin.on('error', () => undefined); // A reply that meets a pulled cable is lost.
      socat.stdout.on('data', (bytes: Buffer) => this.socat === socat && this.receive(bytes));
      await new Promise<void>((resolve, reject) => {
        let log = '';
        socat.stderr.on('data', (text) => /starting data transfer/.test((log += text)) && resolve());
        socat.on('error', reject).on('exit', () => reject(new Error(`socat ended: ${log}`)));
      });
      this.socat = socat;
    });
  }

  unplug() {
    return this.change(async () => {
      const { socat } = this;
      this.socat = undefined;
      if (socat?.kill('SIGKILL')) await once(socat, 'exit');
      rmSync(this.port, { force: true });
    });
  }

  inject(fault: Fault) {
    this.replies.inject(fault);
  }

  /** Drops `count` bytes on their way from the host, once `after` more have passed. */
  loseInput(loss: { after: number; count: number }) {
    this.loss = { ...loss };
  }

  async heal() {
    await this.changing;
    this.replies.heal();
    await this.plug();
  }

  async stop() {
    await this.unplug();
    this.replies.heal();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private receive(bytes: Buffer) {
    const { loss } = this;
    if (loss.count <= 0) return this.device.receive(bytes);
    this.device.receive(Buffer.from(bytes.filter(() => loss.after-- > 0 || loss.count-- <= 0)));
  }

  private deliver(bytes: Uint8Array) {
    this.socat?.stdin.write(bytes);
  }

  private change(work: () => Promise<void>) {
    const done = this.changing.then(work);
    this.changing = done.catch(() => undefined);
    return done;
  }
}
