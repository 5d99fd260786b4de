import { ms, us } from '../../../../src/emulator/host.ts';

/** Works one socket of the 82365SL through its registers, as a point enabler does. */
export function powerUp(hardware, socket, card) {
  const { host } = hardware;
  const select = (index) => host.out8(0x3e0, socket * 0x40 + index);
  const set = (index, ...values) => {
    for (const [step, value] of values.entries()) {
      select(index + step);
      host.out8(0x3e1, value);
    }
  };
  const get = (index) => {
    select(index);
    return host.in8(0x3e1);
  };
  const word = (value) => [value & 0xff, value >> 8];
  const attribute = 0xd0000 + socket * 0x2000;
  const common = attribute + 0x1000;
  const mapMemory = (window, address, flags) =>
    set(
      0x10 + 8 * window,
      ...word((address >> 12) | 0x8000),
      ...word((address >> 12) | 0xc000),
      ...word((-(address >> 12) & 0x3fff) | flags),
    );

  hardware.insert(socket, card);
  hardware.run(ms(50));
  set(0x03, 0x00);
  set(0x02, 0x90);
  hardware.run(ms(200));
  set(0x03, 0x40);
  hardware.run(ms(21));
  mapMemory(0, attribute, 0x4000);
  mapMemory(1, common, 0);
  set(0x06, 0x23);

  return {
    common,
    get,
    readAttribute: (address) => host.read8(attribute + address),
    writeAttribute: (address, value) => host.write8(attribute + address, value),
    /** The I/O interface, an IRQ, and windows whose width follows IOIS16#. */
    openIo(irq, ...ranges) {
      set(0x03, 0x60 | irq);
      for (const [window, [base, ports]] of ranges.entries())
        set(0x08 + 4 * window, ...word(base), ...word(base + ports - 1));
      set(0x07, 0x22);
      set(0x06, 0x23 | (ranges.length > 1 ? 0xc0 : 0x40));
      hardware.run(us(1));
    },
  };
}
