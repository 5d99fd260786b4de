export const WINDOW = 0xd0000;

/** Powers and resets the card in socket 0 of an 82365, and shows the first 4 KB of one space at `WINDOW`. */
export function mapWindow(hardware, space) {
  const set = (index, value) => {
    hardware.host.out8(0x3e0, index);
    hardware.host.out8(0x3e1, value);
  };
  hardware.run(10e6);
  set(0x02, 0x95);
  hardware.run(200e6);
  set(0x03, 0x40);
  hardware.run(30e6);
  for (const [offset, value] of [0xd0, 0x00, 0xd0, 0x00, 0x30, space === 'common' ? 0x3f : 0x7f].entries()) {
    set(0x10 + offset, value);
  }
  set(0x06, 0x01);
}
