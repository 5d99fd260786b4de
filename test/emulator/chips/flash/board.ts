import { FlashCard } from '../../../../src/emulator/cards/flash-card.ts';
import { ATTRIBUTE, COMMON, rig } from '../../rig.ts';

export const MB = 1 << 20;
export const BLOCK = 0x20000;
const VIEW = 0x10000;

/** A powered flash card behind an 82365, reached by card address. */
export function board(chip, options = {}, hardware = {}) {
  const card = new FlashCard({ name: 'Flash', chip, size: 4 * MB, ...options });
  const bench = rig(card, hardware);
  const { host, hw } = bench;
  bench.mapMemory(4, ATTRIBUTE, { wide: false, attribute: true, card: 0x4000 });
  let shown = -1;
  const at = (address) => {
    const page = address - (address % VIEW);
    if (page !== shown) bench.mapMemory(0, COMMON, { size: VIEW, card: page });
    shown = page;
    return COMMON + address - page;
  };
  at(0);
  return {
    ...bench,
    card,
    read: (address) => host.read16(at(address)),
    write(address, ...words) {
      for (const word of words) host.write16(at(address), word);
    },
    write8(address, ...bytes) {
      for (const byte of bytes) host.write8(at(address), byte);
    },
    register: (address) => host.read8(ATTRIBUTE + address - 0x4000),
    setRegister: (address, value) => host.write8(ATTRIBUTE + address - 0x4000, value),
    /** Power control: outputs and Vcc on, with each Vpp at 5 V or 12 V. */
    vpp: (vpp1, vpp2 = vpp1) => bench.set(0x02, 0x90 | (vpp1 === 12 ? 2 : 1) | (vpp2 === 12 ? 8 : 4)),
    ready: () => (card.pins & 0x02) !== 0,
    /** How long READY stays low from now. */
    busyTime: () => bench.time(() => host.wait(100e9, () => (card.pins & 0x02) !== 0)),
    said: () => hw.trace.records.filter((record) => record.layer === 'card').map((record) => record.text),
  };
}
