/** The dock's way to card memory: each access to this port is a cycle at the address in its registers. */
import { type CycleShape, type Lanes, WORD } from '../../../trace/cycle.ts';
import { CARD_SPACE } from '../../cards/spaces.ts';
import { isaCycle } from '../../isa/cycle.ts';
import type { Target } from '../../isa/target.ts';
import { type DeviceTiming, deviceTiming, transfer } from '../../socket/card-cycles.ts';
import type { Socket } from '../../socket/socket.ts';
import type { RegisterFile } from '../exca/register-file.ts';
import { ACCESS, ADDRESS_INDEX, CHECKSUM_CONTROL, CHECKSUM_INDEX } from './registers.ts';

/** x^16 + x^12 + x^5 + 1, lowest bit first. */
const SDLC_POLYNOMIAL = 0x8408;

/** The register holds the CRC as it is sent, complemented, so 0 starts either kind of sum. */
function addToCrc(sum: number, byte: number): number {
  let crc = sum ^ 0xffff ^ byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? SDLC_POLYNOMIAL : 0);
  return crc ^ 0xffff;
}

export class DataPort implements Target {
  readonly name = "the dock's data port";
  readonly drivesBus = true;
  /** Each shape made so far, by the device and by all else that it depends on. */
  private readonly shapes = new WeakMap<DeviceTiming, Map<number, CycleShape>>();

  constructor(
    private readonly file: RegisterFile,
    private readonly sockets: readonly [Socket, Socket],
    private readonly registersMoved: () => void,
  ) {}

  /** At an odd card address the host splits a word into bytes. */
  is16Bit(port: number): boolean {
    return ((port | this.cardAddress()) & 1) === 0;
  }

  cardAddress(): number {
    return this.file.pair(ADDRESS_INDEX) | (this.file.pair(ADDRESS_INDEX + 2) << 16);
  }

  shape(port: number, lanes: Lanes, write: boolean): CycleShape {
    const { file, socket } = this;
    const space = file.field(ACCESS, 'attribute') ? 'attribute' : 'common';
    const timing = deviceTiming(socket, space, this.cardAddress(), write);
    const wide = this.is16Bit(port);
    const reaches = socket.reachable !== undefined;
    const key = (file.get(ACCESS.index) << 5) | (lanes << 3) | (+wide << 2) | (+write << 1) | +reaches;
    const known = this.shapes.get(timing) ?? new Map<number, CycleShape>();
    let shape = known.get(key);
    if (!shape) {
      const { speedNs = 0, waitNs = 0 } = timing;
      const pace = { wide, zeroWait: false, lateStrobe: true, waitStates: file.field(ACCESS, 'waitStates') };
      shape = isaCycle({
        ...pace,
        socket: reaches ? socket.index : null,
        space,
        write,
        lanes,
        speedNs,
        waitNs,
      });
      this.shapes.set(timing, known.set(key, shape));
    }
    return shape;
  }

  transfer(shape: CycleShape, _port: number, value: number): number {
    const address = this.cardAddress();
    const data = transfer(this.socket, shape, address, value);
    const size = shape.lanes === WORD ? 2 : 1;
    const counted = this.counts(shape.write);
    if (counted) for (let n = 0; n < size; n++) this.addToChecksum((data >> (8 * n)) & 0xff);
    const increments = this.file.field(ACCESS, 'increment');
    if (increments) this.store(ADDRESS_INDEX, 4, (address + size) % CARD_SPACE);
    if (counted || increments) this.registersMoved();
    return data;
  }

  private get socket(): Socket {
    return this.sockets[this.file.field(ACCESS, 'socket') ? 1 : 0];
  }

  private counts(write: boolean): boolean {
    const { file } = this;
    if (!file.field(CHECKSUM_CONTROL, write ? 'writes' : 'reads')) return false;
    return file.field(CHECKSUM_CONTROL, 'socket') === file.field(ACCESS, 'socket');
  }

  private addToChecksum(byte: number): void {
    const sum = this.file.pair(CHECKSUM_INDEX);
    const next = this.file.field(CHECKSUM_CONTROL, 'crc') ? addToCrc(sum, byte) : (sum + byte) & 0xff;
    this.store(CHECKSUM_INDEX, 2, next);
  }

  private store(index: number, bytes: number, value: number): void {
    for (let n = 0; n < bytes; n++) this.file.values[index + n] = (value >> (8 * n)) & 0xff;
  }
}
