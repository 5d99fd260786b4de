import type { Host } from '../../emulator/host.ts';
import type { Adapter, AdapterWindow } from '../adapter.ts';
import { acknowledgeAll } from '../change-latch.ts';
import { type AdapterSettings, AS } from '../handler.ts';
import { IDENTIFICATION } from './registers.ts';
import type { ExcaSocket } from './socket.ts';

/** A chip with two ExCA sockets. */
export class ExcaAdapter implements Adapter {
  readonly info: Adapter['info'];
  readonly windows: readonly AdapterWindow[];
  settings: AdapterSettings = { state: 0, scRouting: 0 };

  constructor(
    private readonly host: Host,
    readonly sockets: readonly [ExcaSocket, ExcaSocket],
    private readonly powerDown: (down: boolean) => void,
    adpCaps = 0,
  ) {
    const [{ info, dialect }] = sockets;
    this.info = { adpCaps, activeHigh: info.activeHigh, activeLow: info.activeLow, power: dialect.power };
    this.windows = sockets.flatMap((socket) => socket.windows);
  }

  set(settings: AdapterSettings): void {
    this.host.withoutInterrupts(() => {
      const asleep = (settings.state & AS.POWERDOWN) !== 0;
      this.settings = settings;
      this.powerDown(asleep);
      for (const socket of this.sockets) {
        for (const window of socket.windows) window.sleep(asleep);
        socket.routeChanges(settings.scRouting);
      }
    });
  }

  acknowledge(): number {
    return this.host.withoutInterrupts(() => acknowledgeAll(this.sockets));
  }

  identify(): number {
    return this.sockets[0].registers.read(IDENTIFICATION.index);
  }
}
