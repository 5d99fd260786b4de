/** The machine's docking BIOS, which tells Card Services when the dock comes and goes (3.4.11). */
import type { CardServices } from '../cardservices/client-api.ts';
import { ms } from '../emulator/host.ts';
import { createHandler } from '../socketservices/create-handler.ts';
import { DOCK } from '../socketservices/dock/dock.ts';
import type { Result } from '../socketservices/status.ts';
import type { Hardware } from './hardware.ts';

const BIOS = 'docking BIOS';
const RETRY_NS = ms(10);

export interface Docking extends Pick<Hardware, 'dock' | 'undock'> {
  /** The machine has woken, and the dock may have come or gone meanwhile. */
  woke(): void;
}

export function startDocking(
  hardware: Hardware,
  services: { client(name: string): CardServices; readonly asleep: boolean },
): Docking {
  const { host, trace, dockSockets, dock, undock } = hardware;
  const cs = services.client(BIOS);
  const retry = host.createTimer(() => host.defer(update));
  /** What Card Services has for the dock. A handler is stale once the dock has left, even if it is back. */
  let handler: 'current' | 'stale' | 'none' = 'current';

  /** Makes a call as a step of the story, and returns whether it was accepted. */
  function tell(name: string, news: string, call: () => Result<object>): boolean {
    const text = `The docking BIOS tells Card Services that ${news}.`;
    const result = trace.span(
      { layer: 'client', kind: 'step', client: BIOS, name, text, section: '3.4.11' },
      (record) => {
        const reply = call();
        if (!reply.ok) record.text = `${text} ${reply.status}: ${reply.reason}.`;
        return reply;
      },
    );
    if (result.status === 'BUSY') retry.start(RETRY_NS);
    return result.ok;
  }

  function update(): void {
    const [socket] = dockSockets;
    if (socket === undefined || services.asleep) return;
    if (handler === 'stale') {
      const empty = createHandler(DOCK.vendor, [], undefined);
      const replace = { handler: empty, socket, numSockets: dockSockets.length };
      if (!tell('Dock gone', "the dock's sockets have gone", () => cs.ReplaceSocketServices(replace))) return;
      handler = 'none';
    }
    if (handler !== 'none') return;
    // Noted first, since the dock may leave again at any cycle from here on.
    handler = 'current';
    const found = [...DOCK.find(host)];
    const add = { handler: createHandler(DOCK.vendor, found, undefined) };
    if (found.length === 0 || !tell('Dock found', 'there are new sockets', () => cs.AddSocketServices(add))) {
      handler = 'none';
    }
  }

  /** The hand may land in the middle of a call, so the BIOS acts when the CPU is next free. */
  function notice(move: () => void): void {
    const cause = trace.nextId;
    move();
    trace.within(cause, () => host.defer(update));
  }

  return {
    dock: () => notice(dock),
    undock() {
      notice(undock);
      if (handler === 'current') handler = 'stale';
    },
    woke: () => host.defer(update),
  };
}
