import { ms } from '../src/emulator/host.ts';
import { createMachine, stockCard } from '../src/index.ts';
import type { Figure } from './harness.ts';

const INSERTIONS = 100_000;
/** By then the compiler has made its code, which is on the heap too. */
const WARM_UP = 10_000;
/** A modem's CIS and set-up cost several times what a plain card's do. */
const MODEM_EVERY = 51;

function heapUsed(): number {
  gc?.();
  return process.memoryUsage().heapUsed;
}

/** Whether a machine grows as cards come and go, with a client that takes a handle for each and gives it back. */
export default function insertions(): Figure[] {
  const machine = createMachine({ trace: 'off', drivers: ['serial'] });
  const [plain, modem] = [stockCard('sram-fat'), stockCard('modem')];
  const cs = machine.client('opener');
  let [area, closed, early] = [0, 0, 0];
  cs.RegisterClient({
    attributes: { memoryClient: true },
    eventMask: { cardDetect: true },
    callback({ name, socket, misc }) {
      if (name === 'CARD_REMOVAL') closed += Number(cs.CloseMemory({ handle: area }).ok);
      if (name !== 'CARD_INSERTION') return;
      const opened = cs.OpenMemory({ handle: misc, socket, attributes: { attributeMemory: true } });
      area = opened.ok ? opened.handle : 0;
    },
  });
  for (let count = 0; count < INSERTIONS; count++) {
    if (count === WARM_UP) early = heapUsed();
    machine.insert(count & 1, count % MODEM_EVERY ? plain : modem);
    machine.run(ms(500));
    machine.eject(count & 1);
    machine.run(ms(200));
  }
  const late = heapUsed();
  // Used once more, so that the machine is still alive when the heap is measured.
  machine.run(0);
  return [
    { name: 'cards opened, pulled and closed', value: closed, unit: 'cards', atLeast: INSERTIONS },
    { name: 'the heap after them', value: late / early, unit: 'of that after the first 10,000', atMost: 1.1 },
  ];
}
