import type { Remote } from 'comlink';
import { LIMITS } from '../../lab/files/limits.ts';
import { formatSize } from '../../trace/format.ts';
import { command } from '../state/machine.ts';
import { messageOf } from '../state/notices.ts';
import { isOccupied, sockets } from '../state/store.ts';
import type { WorkerApi } from '../worker.ts';

function freeSocket(): number | undefined {
  return sockets.value.find((socket) => !isOccupied(socket));
}

async function push(machine: Remote<WorkerApi>, name: string, socket: number | undefined): Promise<void> {
  if (socket === undefined) throw new Error('Every socket holds a card. Eject one first.');
  if (isOccupied(socket)) throw new Error(`Socket ${socket} holds a card. Eject it first.`);
  await machine.apply({ do: 'insert', socket, card: await machine.spare(name) });
}

/** With no socket named, the card goes into the first that is free when its turn comes. */
export function insertCard(name: string, socket?: number): void {
  void command((machine) => push(machine, name, socket ?? freeSocket()));
}

/** Puts each file's card in the tray, and into a socket if one is free. One bad file does not stop the rest. */
export async function openFiles(files: readonly File[], socket?: number): Promise<void> {
  await command(async (machine) => {
    const names: string[] = [];
    const problems: string[] = [];
    for (const file of files) {
      try {
        if (file.size > LIMITS.fileBytes) {
          throw new Error(`it is ${formatSize(file.size)}, and the limit is ${formatSize(LIMITS.fileBytes)}`);
        }
        names.push(await machine.addFile(new Uint8Array(await file.arrayBuffer()), file.name));
      } catch (error) {
        const reason = messageOf(error);
        problems.push(`Cannot open ${reason.startsWith(file.name) ? '' : `${file.name}: `}${reason}`);
      }
    }
    const target = socket === undefined || isOccupied(socket) ? freeSocket() : socket;
    if (names[0] !== undefined && target !== undefined) await push(machine, names[0], target);
    else if (names.length > 0) problems.push('Every socket holds a card, so yours is waiting in the tray.');
    if (problems.length > 0) throw new Error(problems.join('\n'));
  });
}
