/**
 * Intel 82365SL, B step: two 5 V sockets on ISA. The GPI pin is tied off, and INTR# and RI_OUT lead nowhere.
 * The bits for power-down, resume, IRQ 14 pulses and the MEMCS16# decode are stored and do nothing.
 */
import type { AdapterModel } from './adapter.ts';
import { createControllers, type ExcaChip, ExcaController } from './exca/controller.ts';
import { EXCA_REGISTERS } from './exca/registers.ts';

const CHIP: ExcaChip = { id: 'i82365', identification: 0x83, registers: EXCA_REGISTERS, key: 'fiveVolt' };

export const I82365: AdapterModel = {
  registers: EXCA_REGISTERS,
  install(board, firstSocket) {
    const controllers = createControllers(firstSocket, (index) => new ExcaController(board, CHIP, index));
    board.indexPorts.add(controllers);
    return controllers.map(({ socket }) => socket);
  },
};
