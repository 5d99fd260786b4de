/** An erase queue (5.38): bytes that a client and Card Services share, and a typed view of them. */
import { code, readUint, uint, writeUint } from '../packet/field.ts';
import { readPacket, writePacket } from '../packet/layout.ts';

/** Some share a name with a return code, but not its value. Any value from 01h to 7Fh means in progress. */
const ENTRY_STATES = {
  QUEUED_FOR_ERASE: 0x00,
  ERASE_IN_PROGRESS: 0x01,
  MEDIA_MISSING: 0x80,
  MEDIA_WRITE_PROTECTED: 0x84,
  MEDIA_NOT_ERASABLE: 0x86,
  MEDIA_NOT_WRITABLE: 0x87,
  BAD_OFFSET: 0xc1,
  BAD_TECHNOLOGY: 0xc2,
  BAD_SOCKET: 0xc3,
  BAD_VCC: 0xc4,
  BAD_VPP: 0xc5,
  BAD_SIZE: 0xc6,
  ERASE_PASSED: 0xe0,
  ERASE_FAILED: 0xe1,
  IDLE: 0xff,
} as const;
export type EntryState = keyof typeof ENTRY_STATES;

const STATE_NAMES = new Map<number, EntryState>(
  Object.entries(ENTRY_STATES).map(([name, value]) => [value, name as EntryState]),
);

export const HEADER_LENGTH = 4;
export const ENTRY_LENGTH = 8;

const ENTRY = {
  handle: code(0, 2, 'in'),
  state: code(2, 1, 'inout'),
  exponent: uint(3, 1, 'in'),
  offset: code(4, 4, 'in'),
} as const;

export interface EraseRange {
  /** From OpenMemory. */
  readonly handle: number;
  /** From the start of the opened area. */
  readonly offset: number;
  /** In bytes; a power of two. */
  readonly size: number;
}

export class EraseQueue {
  /** `bytes` is what RegisterEraseQueue takes. */
  constructor(readonly bytes: Uint8Array) {}

  /** A queue with every entry idle. */
  static create(entries: number): EraseQueue {
    const queue = new EraseQueue(new Uint8Array(HEADER_LENGTH + entries * ENTRY_LENGTH));
    writeUint(queue.bytes, 0, 2, ENTRY_LENGTH);
    writeUint(queue.bytes, 2, 2, entries);
    for (let index = 0; index < entries; index++) queue.setState(index, 'IDLE');
    return queue;
  }

  get entryLength(): number {
    return readUint(this.bytes, 0, 2);
  }

  get count(): number {
    return readUint(this.bytes, 2, 2);
  }

  /** Fills in an entry and queues it. The erase starts at the next CheckEraseQueue. */
  put(index: number, { handle, offset, size }: EraseRange): void {
    if (!(index >= 0 && index < this.count)) {
      throw new RangeError(`the erase queue has entries 0 to ${this.count - 1}, not ${index}`);
    }
    const exponent = Math.log2(size);
    if (!Number.isInteger(exponent))
      throw new RangeError(`an erase covers a power of two bytes, not ${size}`);
    const entry = new Uint8Array(ENTRY_LENGTH);
    writePacket(ENTRY, entry, { handle, offset, exponent, state: ENTRY_STATES.QUEUED_FOR_ERASE });
    this.entry(index).set(entry);
  }

  range(index: number): EraseRange {
    const { handle, offset, exponent } = readPacket(ENTRY, this.entry(index));
    return { handle, offset, size: 2 ** exponent };
  }

  state(index: number): EntryState {
    const value = ENTRY.state.read(this.entry(index));
    return STATE_NAMES.get(value) ?? (value < ENTRY_STATES.MEDIA_MISSING ? 'ERASE_IN_PROGRESS' : 'IDLE');
  }

  setState(index: number, state: EntryState): void {
    ENTRY.state.write(this.entry(index), ENTRY_STATES[state]);
  }

  private entry(index: number): Uint8Array {
    return this.bytes.subarray(HEADER_LENGTH + index * this.entryLength);
  }
}
