/** The Media Access Table (3.6.7, appendix F) and the MTD helpers (appendix E), as routines that a guest can call. */
import type { MediaAccessTable, MtdHelpers } from '../cardservices/bulk/media-access-table.ts';
import { writeUint } from '../cardservices/packet/field.ts';
import { Status, type StatusName } from '../socketservices/status.ts';
import { DS_SI, ES_DI, type Guest, getPointer, MODE, type PointerRegisters, setPointer } from './guest.ts';
import { FLAG, type Registers } from './registers.ts';

/** In the table's order, between MATData and MTDHelperEntry. */
const ROUTINES = [
  'CardSetAddress',
  'CardSetAutoInc',
  'CardReadByte',
  'CardReadWord',
  'CardReadWords',
  'CardReadByteAI',
  'CardReadWordAI',
  'CardReadWordsAI',
  'CardWriteByte',
  'CardWriteWord',
  'CardWriteWords',
  'CardWriteByteAI',
  'CardWriteWordAI',
  'CardWriteWordsAI',
  'CardCompareByte',
  'CardCompareByteAI',
  'CardCompareWords',
  'CardCompareWordsAI',
] as const;

/** CX must hold the count, and it should be even. */
const LONGEST_RUN = 0x8000;
/** What a 16-bit offset reaches, in 4 KB units. */
const SEGMENT_UNITS = 16;
const WINDOW_ATTRIBUTE = { attributeMemory: 0x02, alignedToSize: 0x04 } as const;

export class MtdEntries {
  private table: readonly number[] | undefined;
  private mat: MediaAccessTable | undefined;

  constructor(
    private readonly guest: Guest,
    private readonly hasHelperEntry: boolean,
  ) {}

  /** Puts the request and its table on the guest's stack while `body` runs. */
  serving<T>(request: Uint8Array, mat: MediaAccessTable, body: (pointer: number) => T): T {
    const { guest } = this;
    this.table ??= [
      // The transfer token stays on our side, so MATData points at nothing.
      0,
      ...ROUTINES.map((name) => guest.entry((regs) => this.access(name, regs))),
      this.hasHelperEntry ? guest.entry(this.helper) : 0,
    ];
    const packet = new Uint8Array(request.length + 4 * this.table.length);
    packet.set(request);
    for (const [index, pointer] of this.table.entries())
      writeUint(packet, request.length + 4 * index, 4, pointer);
    this.mat = mat;
    try {
      const result = guest.onStack(packet, body);
      request.set(packet.subarray(0, request.length));
      return result;
    } finally {
      this.mat = undefined;
    }
  }

  readonly helper = (regs: Registers): void => {
    const status = this.mat ? this.help(this.mat.MTDHelperEntry, regs) : 'GENERAL_FAILURE';
    regs.ah = Status[status];
    regs.carry = Number(status !== 'SUCCESS');
  };

  private help(helpers: MtdHelpers, regs: Registers): StatusName {
    const { guest } = this;
    const access = { speed: regs.bl, attribute: (regs.bh & WINDOW_ATTRIBUTE.attributeMemory) !== 0 };
    switch (regs.ax) {
      case 0:
        return helpers.MTDModifyWindow({
          ...access,
          handle: regs.dx,
          cardOffset: regs.di * 0x10000 + regs.si,
        }).status;
      case 1:
        return helpers.MTDReleaseWindow({ handle: regs.dx }).status;
      case 2: {
        const size = regs.cx || (guest.mode === MODE.flat ? 0 : SEGMENT_UNITS);
        const window = helpers.MTDRequestWindow({ ...access, size });
        if (!window.ok) return window.status;
        const pointer = guest.pointerTo(window.base);
        if (pointer === undefined) {
          helpers.MTDReleaseWindow(window);
          return 'OUT_OF_RESOURCE';
        }
        setPointer(guest, regs, ES_DI, pointer);
        regs.dx = window.handle;
        regs.cx = window.size;
        if (window.alignedToSize) regs.bh |= WINDOW_ATTRIBUTE.alignedToSize;
        return 'SUCCESS';
      }
      case 3:
        return helpers.MTDSetVpp({ vpp1: regs.bl, vpp2: regs.bh }).status;
      case 4:
        return helpers.MTDRDYMask({ enable: regs.bl !== 0 }).status;
      default:
        return 'UNSUPPORTED_SERVICE';
    }
  }

  private access(name: (typeof ROUTINES)[number], regs: Registers): void {
    const { mat } = this;
    if (!mat) throw new Error(`it calls ${name} outside MTD_REQUEST`);
    switch (name) {
      case 'CardSetAddress': {
        const access = { attribute: (regs.bh & 1) !== 0, speed: regs.bl };
        regs.cx = Math.min(mat.CardSetAddress(regs.dx * 0x10000 + regs.ax, access), LONGEST_RUN);
        regs.flags &= ~FLAG.DIRECTION;
        break;
      }
      case 'CardSetAutoInc':
        mat.CardSetAutoInc(regs.ax !== 0);
        regs.flags &= ~FLAG.DIRECTION;
        break;
      case 'CardReadByte':
      case 'CardReadByteAI':
        regs.al = mat[name]();
        break;
      case 'CardReadWord':
      case 'CardReadWordAI':
        regs.ax = mat[name]();
        break;
      case 'CardWriteByte':
      case 'CardWriteByteAI':
        mat[name](regs.al);
        break;
      case 'CardWriteWord':
      case 'CardWriteWordAI':
        mat[name](regs.ax);
        break;
      case 'CardCompareByte':
      case 'CardCompareByteAI':
        regs.carry = Number(!mat[name](regs.al));
        break;
      case 'CardReadWords':
      case 'CardReadWordsAI':
        mat[name](this.takeWords(name, regs, ES_DI));
        break;
      case 'CardWriteWords':
      case 'CardWriteWordsAI':
        mat[name](this.takeWords(name, regs, DS_SI));
        break;
      default:
        regs.carry = Number(!mat[name](this.takeWords(name, regs, DS_SI)));
    }
  }

  /** The CX words that a block routine moves. The registers are left as a whole transfer leaves them. */
  private takeWords(name: string, regs: Registers, at: PointerRegisters): Uint8Array {
    const length = 2 * regs.cx;
    const words = this.guest.memory(getPointer(this.guest, regs, at), length);
    if (words.length < length) throw new Error(`it gives ${name} a buffer that is not all in memory`);
    regs[this.guest.mode === MODE.flat ? at[2] : at[1]] += length;
    regs.cx = 0;
    return words;
  }
}
