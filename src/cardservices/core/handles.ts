import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';

/** Each kind has its own range of 16-bit values, so a handle of the wrong kind is always BAD_HANDLE. */
const HANDLE_BASES = {
  client: 0x1000,
  window: 0x2000,
  memory: 0x3000,
  timer: 0x4000,
  eraseQueue: 0x5000,
  mtdWindow: 0x6000,
} as const;
export type HandleKind = keyof typeof HANDLE_BASES;

const HANDLES_PER_KIND = 0xfff;

export class HandleTable<T> {
  private readonly items = new Map<number, T>();
  private last = 0;

  constructor(
    private readonly kind: HandleKind,
    private readonly most: number = HANDLES_PER_KIND,
  ) {}

  /** Refuses if no handle is free, for callers that must know before they change anything. */
  checkRoom(count = 1): void {
    if (this.items.size + count > this.most) {
      throw new Refusal('OUT_OF_RESOURCE', `all ${this.most} ${this.kind} handles are in use`);
    }
  }

  add<Made extends T>(make: (handle: number) => Made): Made {
    this.checkRoom();
    // Values go round, so that a dead handle stays dead for as long as possible.
    do this.last = (this.last % HANDLES_PER_KIND) + 1;
    while (this.items.has(HANDLE_BASES[this.kind] + this.last));
    const handle = HANDLE_BASES[this.kind] + this.last;
    const item = make(handle);
    this.items.set(handle, item);
    return item;
  }

  find(handle: number): T | undefined {
    return this.items.get(handle);
  }

  get(handle: number): T {
    const item = this.items.get(handle);
    if (item === undefined)
      throw new Refusal('BAD_HANDLE', `${hex(handle, 4)} is not a live ${this.kind} handle`);
    return item;
  }

  delete(handle: number): void {
    this.items.delete(handle);
  }

  /** Oldest first. */
  all(): T[] {
    return [...this.items.values()];
  }
}
