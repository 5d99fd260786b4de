/**
 * Intel 82365SL, B step: two 5 V sockets on ISA. The GPI pin is tied off, and INTR# and RI_OUT lead nowhere.
 * The bits for power-down, resume, IRQ 14 pulses and the MEMCS16# decode are stored and do nothing.
 */
import type { AdapterModel } from './adapter.ts';
import { type ExcaChip, ExcaController } from './exca/controller.ts';
import { EXCA_REGISTERS } from './exca/registers.ts';

const B_STEP = 0x83;

export const I82365: AdapterModel = {
  registers: EXCA_REGISTERS,
  install(board, firstSocket) {
    const chip: ExcaChip = {
      id: 'i82365',
      identification: B_STEP,
      registers: EXCA_REGISTERS,
      controllers: [],
    };
    for (const socket of [0, 1]) chip.controllers.push(new ExcaController(board, chip, firstSocket + socket));
    board.indexPorts.add(chip.controllers);
    return chip.controllers.map((controller) => controller.socket);
  },
};
