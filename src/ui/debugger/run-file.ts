import type { Scenario } from '../../lab/scenario.ts';
import { equip } from '../dos/equip.ts';
import { identify } from '../files/bring.ts';
import { messageOf, notice, remark } from '../state/notices.ts';
import { Thread } from '../state/thread.ts';
import { otherRun, type Run } from './runs.ts';

let replaying: Thread | undefined;

/** Replays in a worker of its own, so the session is not touched. */
async function replay(name: string, source: Scenario): Promise<Run> {
  if (source.inputs.some((input) => input.do === 'load-code')) {
    throw new Error(
      'it holds driver code, which runs only with your consent. Open it, and compare from there.',
    );
  }
  replaying?.end('another file was picked');
  const thread = new Thread(new Worker(new URL('../worker.ts', import.meta.url), { type: 'module' }));
  replaying = thread;
  const busy = `Replaying ${name}…`;
  remark.value = busy;
  try {
    return await thread.run(async (machine) => {
      await equip(machine, source.inputs);
      const scenario = await machine.open(source);
      return { name, scenario, records: (await machine.look()).news.records };
    });
  } finally {
    thread.end();
    if (remark.value === busy) remark.value = undefined;
  }
}

export async function compareWithFile(file: File): Promise<void> {
  notice.value = undefined;
  try {
    const found = await identify(file, {});
    if (found.is !== 'scenario') throw new Error('it is not a scenario.');
    otherRun.value = await replay(file.name, found.scenario);
  } catch (error) {
    notice.value = `Cannot compare with ${file.name}: ${messageOf(error).replace(`${file.name}: `, '')}`;
  }
}
