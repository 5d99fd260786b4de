export const ADDRESS_BYTES = 6;
export const CRC_BYTES = 4;
/** Without the CRC. A shorter frame is a runt. */
export const MIN_FRAME_BYTES = 60;

/** The Ethernet CRC register after `bytes`, least significant bit first and not yet inverted. */
function crcRegister(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return crc;
}

export function withCrc(frame: Uint8Array): Uint8Array {
  const whole = new Uint8Array(frame.length + CRC_BYTES);
  whole.set(frame);
  new DataView(whole.buffer).setInt32(frame.length, ~crcRegister(frame), true);
  return whole;
}

/** Which of the 64 multicast filter bits stands for an address: the top six bits of its CRC. */
export function multicastBit(address: Uint8Array): number {
  const crc = crcRegister(address);
  let index = 0;
  for (let bit = 0; bit < 6; bit++) index = (index << 1) | ((crc >>> bit) & 1);
  return index;
}

export function destination(frame: Uint8Array): Uint8Array {
  return frame.subarray(0, ADDRESS_BYTES);
}
