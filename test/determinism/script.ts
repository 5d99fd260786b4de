import { createMachine, stockCard } from '../../src/index.ts';
import { STOCK_IDS } from '../../src/lab/cards/stock.ts';
import { jsonLines } from '../../src/trace/export/json-lines.ts';

const SECOND = 1e9;

/** Puts every stock card in and out beside another, and returns each record and bus cycle as a line. */
export function play() {
  const machine = createMachine({ adapters: ['i82365', 'yenta'] });
  machine.insert(1, stockCard('sram-1m'));
  for (const id of STOCK_IDS) {
    const card = stockCard(id);
    const socket = card.key === 'fiveVolt' ? 0 : 2;
    machine.insert(socket, card);
    machine.run(2 * SECOND);
    machine.setBattery(socket, 'dead');
    machine.run(SECOND);
    machine.eject(socket);
    machine.run(SECOND);
  }
  const { trace } = machine;
  return [...jsonLines(trace), ...Array.from(trace.cycles.runs(), (run) => JSON.stringify(run))];
}
