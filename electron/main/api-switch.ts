// Lets programs share the window's session. It is off at every start unless --port is given.

import { clipboard, dialog, type BrowserWindow } from 'electron';
import { messageOf } from '../../src-shared/util/errors';
import type { Server, ServerOptions } from '../server';

export class ApiSwitch {
  private server?: Promise<Server | undefined>;

  constructor(
    private readonly window: BrowserWindow,
    private readonly options: ServerOptions,
    private readonly changed: () => void,
  ) {}

  get isOn(): boolean {
    return this.server !== undefined;
  }

  /** Gives the address, or shows why there is none. */
  async start(): Promise<string | undefined> {
    this.server ??= import('../server')
      .then(({ startServer }) => startServer(this.options))
      .catch((error: unknown) => {
        this.server = undefined;
        const message = 'Programs cannot attach.';
        void dialog.showMessageBox(this.window, { type: 'error', message, detail: messageOf(error) });
        return undefined;
      });
    this.changed();
    const server = await this.server;
    this.changed();
    return server?.url;
  }

  async stop(): Promise<void> {
    const { server } = this;
    this.server = undefined;
    this.changed();
    await (await server)?.close();
  }

  async showAddress(): Promise<void> {
    const url = await this.start();
    if (!url) return;
    const { response } = await dialog.showMessageBox(this.window, {
      message: 'Programs on this computer can attach at this address.',
      detail: `${url}\n\nWhoever has it can reach the chip. Give it to --attach or attach(), or put it in REGBENCH_URL. It works until this is switched off.`,
      buttons: ['Copy address', 'Close'],
      cancelId: 1,
    });
    if (response === 0) await clipboard.writeText(url);
  }
}
