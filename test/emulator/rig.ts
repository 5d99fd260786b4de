/** Drives an 82365 by its ports, as a driver would. Register numbers are written out, apart from the source's table. */
import { SramCard } from '../../src/emulator/cards/sram-card.ts';
import { ms, us } from '../../src/emulator/host.ts';
import { createHardware } from '../../src/lab/hardware.ts';

export const COMMON = 0xd0000;
export const ATTRIBUTE = 0xc8000;

export const sram = (options = {}) => new SramCard({ name: 'SRAM', size: 0x10000, ...options });

export function socketOf(hw, socket) {
  const { host } = hw;
  const get = (index) => {
    host.out8(0x3e0, socket * 0x40 + index);
    return host.in8(0x3e1);
  };
  const set = (index, value) => {
    host.out8(0x3e0, socket * 0x40 + index);
    host.out8(0x3e1, value);
  };
  const setPair = (index, value) => {
    set(index, value & 0xff);
    set(index + 1, value >> 8);
  };
  const seat = (card) => {
    hw.insert(socket, card);
    hw.run(ms(5));
  };
  const release = () => {
    set(0x02, 0x95);
    hw.run(us(10));
    set(0x03, 0x40);
  };
  const mapMemory = (window, base, options = {}) => {
    const { size = 0x1000, card = 0, wide = true, zeroWait = false, waits = 0, attribute, protect } = options;
    const index = 0x10 + 8 * window;
    setPair(index, (base >> 12) | (wide ? 0x8000 : 0) | (zeroWait ? 0x4000 : 0));
    setPair(index + 2, ((base + size - 1) >> 12) | (waits << 14));
    setPair(index + 4, (((card - base) >> 12) & 0x3fff) | (attribute ? 0x4000 : 0) | (protect ? 0x8000 : 0));
    set(0x06, get(0x06) | (1 << window));
  };
  return {
    get,
    set,
    seat,
    release,
    mapMemory,
    mapIo(window, base, size, mode = 0) {
      setPair(0x08 + 4 * window, base);
      setPair(0x0a + 4 * window, base + size - 1);
      set(0x07, (get(0x07) & (0xf0 >> (4 * window))) | (mode << (4 * window)));
      set(0x06, get(0x06) | (0x40 << window));
    },
    /** Inserts, powers and resets a card, and maps its attribute memory through window 4. */
    start(card) {
      seat(card);
      release();
      hw.run(ms(20));
      mapMemory(4, ATTRIBUTE + socket * 0x1000, { wide: false, attribute: true });
    },
  };
}

export function rig(card = undefined, options = {}) {
  const hw = createHardware(options);
  const socket = socketOf(hw, 0);
  if (card) socket.start(card);
  return {
    ...socket,
    hw,
    host: hw.host,
    /** How long `action` takes. */
    time(action) {
      const start = hw.now;
      action();
      return hw.now - start;
    },
    records: (kind) => hw.trace.records.filter((record) => record.kind === kind),
    state: (key) =>
      hw.trace.records.findLast((record) => record.state && key in record.state)?.state[key] ??
      hw.trace.baseline[key],
    /** The times at which an IRQ is taken from now on. */
    listen(irq, routine = () => {}) {
      const times = [];
      hw.host.onInterrupt(irq, () => {
        times.push(hw.now);
        routine();
      });
      return times;
    },
  };
}
