// PC Card ATA: one controller, reached in four ways that the configuration index chooses.
import { ATA_REGISTER, AtaController } from '../../chips/ata/controller.ts';
import type { Disk } from '../../chips/ata/disk.ts';
import type { Identity } from '../../chips/ata/identify.ts';
import type { ChipWiring } from '../../chips/wiring.ts';
import type { CardOptions } from '../card.ts';
import {
  type BusyLine,
  type FunctionLayout,
  type FunctionLink,
  floating,
  type Lanes,
  type MemoryDevice,
} from '../device.ts';
import { CARD_TIMING } from '../timing.ts';
import { IoCard } from './io-card.ts';
import { ISA_PORT_MASK, Peripheral } from './peripheral.ts';

const INDEX = { memory: 0, anywhere: 1, primary: 2, secondary: 3 } as const;
/** Where the task file and the two control registers lie in the PC's own mappings. */
const FIXED_PORTS: Readonly<Record<number, readonly [taskFile: number, control: number]>> = {
  [INDEX.primary]: [0x1f0, 0x3f6],
  [INDEX.secondary]: [0x170, 0x376],
};
const REGISTERS = 16;
/** In the memory mapping, this address line selects the data register alone, for block moves. */
const DATA_AREA = 0x400;

class AtaFunction extends Peripheral<AtaController> {
  readonly ports = REGISTERS;
  private busy: BusyLine | undefined = undefined;

  constructor(
    private readonly disk: Disk,
    private readonly identity: Identity,
  ) {
    super();
  }

  get memoryMapped(): boolean {
    return this.link?.index === INDEX.memory;
  }

  override attach(link: FunctionLink): void {
    super.attach(link);
    this.busy = link.card.busyLine();
  }

  decode(port: number, index: number): number {
    if (index === INDEX.anywhere) return port % REGISTERS;
    const ports = FIXED_PORTS[index];
    if (!ports) return -1;
    const decoded = port & ISA_PORT_MASK;
    if ((decoded & ~7) === ports[0]) return decoded & 7;
    return (decoded & ~1) === ports[1] ? ATA_REGISTER.alternateControl + (decoded & 1) : -1;
  }

  peek(register: number): number {
    return this.chip?.peek(register) ?? 0xff;
  }

  protected build(wiring: ChipWiring): AtaController {
    // The trace already tells of each command, so its READY edges are left to the waveform.
    const ready = (level: boolean): void => this.busy?.set(!level, true);
    ready(true);
    return new AtaController({ ...wiring, ready }, this.disk, this.identity);
  }
}

function inCommonMemory(ata: AtaFunction): MemoryDevice {
  const register = (offset: number): number => (offset & DATA_AREA ? ATA_REGISTER.data : offset % REGISTERS);
  return {
    size: 2 * DATA_AREA,
    speedNs: CARD_TIMING.commonAccess.ns,
    peek: (offset) => (ata.memoryMapped ? ata.peek(register(offset)) : 0xff),
    read: (offset: number, lanes: Lanes) =>
      ata.memoryMapped ? ata.read(register(offset), lanes) : floating(lanes),
    write(offset: number, value: number, lanes: Lanes): void {
      if (ata.memoryMapped) ata.write(register(offset), value, lanes);
    },
  };
}

export interface AtaCardOptions extends CardOptions {
  readonly cis: Uint8Array;
  readonly registers: Omit<FunctionLayout, 'device'>;
  readonly disk: Disk;
  readonly identity: Identity;
}

export class AtaCard extends IoCard {
  private readonly disk: Disk;

  constructor({ registers, disk, identity, ...options }: AtaCardOptions) {
    const device = new AtaFunction(disk, identity);
    super({
      ...options,
      kind: 'ata',
      functions: [{ ...registers, device }],
      common: [{ offset: 0, device: inCommonMemory(device) }],
    });
    this.disk = disk;
  }

  /** The disk, since common memory holds only registers. */
  override image(): Uint8Array {
    return this.disk.image();
  }
}
