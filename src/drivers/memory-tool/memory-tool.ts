/** A memory client that does what a user asks: read, write, erase, fill and measure, all through the bulk memory services. */
import { z } from 'zod';
import {
  answerClientInfo,
  type ClientEvent,
  CS_LEVEL,
  formatSize,
  hex,
  type StatusName,
} from '../../cardservices/client-api.ts';
import { parseHexBytes } from '../../cis/text.ts';
import { action, type Driver, type DriverContext, type LoadedDriver, must } from '../driver.ts';
import { Jobs } from './jobs.ts';
import { measure } from './measure.ts';
import { holding, rangeFor, stretchesOf, withArea } from './target.ts';

const ID = 'memory-tool';
/** The most that one read or write action moves. */
const PIECE = 0x10000;

const address = z.int().min(0).max(0xffffffff);
const byte = z.int().min(0).max(0xff);
const bytes = z
  .union(
    [
      z.array(byte),
      z
        .string()
        .regex(/^\s*([0-9a-f]{2}\s*)+$/i)
        .transform(parseHexBytes),
    ],
    'expected bytes, as numbers or as hex such as "01 FF"',
  )
  .refine((list) => list.length > 0 && list.length <= PIECE, `expected from 1 to ${PIECE} bytes`);
const where = { socket: z.int().min(0).max(0xff).default(0) };
const place = { ...where, space: z.enum(['common', 'attribute']).default('common'), offset: address };
const range = { ...where, offset: address.optional(), size: address.min(1).optional() };

const ARGS = {
  read: z.strictObject({ ...place, count: address.max(PIECE) }),
  write: z.strictObject({ ...place, bytes }),
  erase: z.strictObject(range),
  fill: z.strictObject({ ...range, pattern: bytes }),
  stop: z.strictObject(where),
  size: z.strictObject(where),
};

type Results = { read: number[]; size: number } & Record<string, unknown>;

export interface MemoryTool extends LoadedDriver {
  readonly actions: {
    readonly [Name in keyof typeof ARGS]: (args: z.input<(typeof ARGS)[Name]>) => Results[Name];
  };
}

function load(context: DriverContext): MemoryTool {
  const { cs, log } = context;

  function callback({ name, socket, misc, buffer }: ClientEvent): StatusName {
    if (name === 'CLIENT_INFO') return answerClientInfo(buffer, ID);
    if (name === 'TIMER_EXPIRED' || name === 'ERASE_COMPLETE') jobs.wake(misc);
    if (name === 'CARD_REMOVAL') jobs.cardGone(socket);
    return 'SUCCESS';
  }

  const { handle } = must(
    cs.RegisterClient({
      attributes: { memoryClient: true },
      eventMask: { cardDetect: true },
      version: CS_LEVEL,
      callback,
    }),
  );
  const jobs = new Jobs(context, handle);

  function read(socket: number, attributeMemory: boolean, offset: number, count: number): Uint8Array {
    const buffer = new Uint8Array(count);
    withArea(cs, { handle, socket, offset, attributes: { attributeMemory } }, (area) =>
      must(cs.ReadMemory({ handle: area, buffer })),
    );
    return buffer;
  }

  function write(socket: number, attributeMemory: boolean, offset: number, buffer: Uint8Array): void {
    withArea(cs, { handle, socket, offset, attributes: { attributeMemory } }, (area) =>
      must(cs.WriteMemory({ handle: area, buffer, attributes: { verify: true } })),
    );
  }

  /** Programming only clears bits, so to set one the whole block is read, erased and written again. */
  function writeCommon(socket: number, offset: number, data: Uint8Array): void {
    const stretch = holding(stretchesOf(cs, socket), offset);
    const blockSize = stretch?.blockSize;
    if (
      !blockSize ||
      read(socket, false, offset, data.length).every((old, index) => !(~old & (data[index] ?? 0)))
    ) {
      write(socket, false, offset, data);
      return;
    }
    const start = offset - ((offset - stretch.offset) % blockSize);
    const blocks = read(
      socket,
      false,
      start,
      Math.ceil((offset + data.length - start) / blockSize) * blockSize,
    );
    blocks.set(data, offset - start);
    log(
      `Flash cannot turn a 0 back into a 1, so ${formatSize(blocks.length)} at ${hex(start)} is erased and written again.`,
      socket,
    );
    write(socket, false, start, blocks);
  }

  const actions: MemoryTool['actions'] = {
    read: action(ARGS.read, ({ socket, space, offset, count }) =>
      Array.from(read(socket, space === 'attribute', offset, count)),
    ),

    write: action(ARGS.write, ({ socket, space, offset, bytes: data }) => {
      if (space === 'attribute') write(socket, true, offset, Uint8Array.from(data));
      else writeCommon(socket, offset, Uint8Array.from(data));
      log(`Wrote ${formatSize(data.length)} at ${hex(offset)} of ${space} memory.`, socket);
    }),

    erase: action(ARGS.erase, (args) => {
      jobs.checkIdle(args.socket);
      const target = rangeFor(cs, handle, args);
      if (!target.erasable) throw new Error(`No MTD erases the memory at ${hex(target.offset)}.`);
      if (!target.blockSize)
        throw new Error("The card's geometry is missing: SetRegion must give its erase block size.");
      if (target.size % target.blockSize)
        throw new Error(`An erase covers whole blocks of ${formatSize(target.blockSize)}.`);
      jobs.erase(args.socket, target);
    }),

    fill: action(ARGS.fill, (args) => {
      jobs.checkIdle(args.socket);
      jobs.fill(args.socket, rangeFor(cs, handle, args), args.pattern);
    }),

    stop: action(ARGS.stop, ({ socket }) => jobs.stop(socket)),

    /** The size of common memory, from the CIS or else by probing. */
    size: action(ARGS.size, ({ socket }) => {
      const last = stretchesOf(cs, socket).at(-1);
      const size = last
        ? last.offset + last.size
        : withArea(cs, { handle, socket }, (area) => measure(cs, area));
      log(
        `The card holds ${formatSize(size)}, ${last ? 'by its CIS' : 'since its addresses go no further'}.`,
        socket,
      );
      return size;
    }),
  };

  return {
    actions,
    unload(): void {
      if (jobs.busy) throw new Error('The memory tool is still erasing or filling. Stop that first.');
      must(cs.DeregisterClient({ handle }));
    },
  };
}

export const memoryTool: Driver<MemoryTool> = {
  id: ID,
  summary: 'Reads, writes, erases and fills card memory when asked.',
  load,
};
