import { createMachine, stockCard } from '../../src/index.ts';
import { STOCK_IDS } from '../../src/lab/cards/stock.ts';
import { jsonLines } from '../../src/trace/export/json-lines.ts';

const SECOND = 1e9;

/** Puts every stock card in and out beside another, and returns each record and bus cycle as a line. */
export function play() {
  const machine = createMachine();
  machine.insert(1, stockCard('sram-1m'));
  for (const id of STOCK_IDS) {
    machine.insert(0, stockCard(id));
    machine.run(2 * SECOND);
    machine.setBattery(0, 'dead');
    machine.run(SECOND);
    machine.eject(0);
    machine.run(SECOND);
  }
  const { trace } = machine;
  return [...jsonLines(trace), ...Array.from(trace.cycles.runs(), (run) => JSON.stringify(run))];
}
