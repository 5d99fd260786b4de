/** The buffers that Socket Services fills at ES:DI, after their two length words. Each can be written and read. */
import { readUint, writeUint } from '../cardservices/packet/field.ts';
import { WC } from '../socketservices/handler.ts';

export type Values = Readonly<Record<string, unknown>>;

/** Memory addresses and sizes travel in units of this. */
export const UNIT = 0x1000;

export interface BufferForm {
  write(values: Values): number[];
  /** `known` is what came back in registers. */
  read(bytes: Uint8Array, known: Values): Values;
}

/** Each field's size in bytes, in order. */
type Row = Readonly<Record<string, number>>;

function bytesOf(value: number, size: number): number[] {
  const bytes = new Uint8Array(size);
  writeUint(bytes, 0, size, Math.min(value, 256 ** size - 1));
  return [...bytes];
}

const lengthOf = (row: Row): number => Object.values(row).reduce((sum, size) => sum + size, 0);

function writeRow(row: Row, values: Values): number[] {
  return Object.entries(row).flatMap(([name, size]) => bytesOf(Number(values[name] ?? 0), size));
}

function readRow(row: Row, bytes: Uint8Array): Record<string, number> {
  let at = 0;
  return Object.fromEntries(
    Object.entries(row).map(([name, size]) => {
      at += size;
      return [name, readUint(bytes, at - size, size)];
    }),
  );
}

/** A row that ends in `count`, then that many items. An item of one field called `value` is a plain number. */
function withList(head: Row, name: string, item: Row): BufferForm {
  const row = { ...head, count: 2 };
  return {
    write(values) {
      const items = values[name] as readonly (Values | number)[];
      const rows = items.map((value) => writeRow(item, typeof value === 'number' ? { value } : value));
      return [...writeRow(row, { ...values, count: items.length }), ...rows.flat()];
    },
    read(bytes) {
      const { count = 0, ...values } = readRow(row, bytes);
      const items = Array.from({ length: count }, (_, index) =>
        readRow(item, bytes.subarray(lengthOf(row) + index * lengthOf(item))),
      );
      return { ...values, [name]: items.map((each) => each.value ?? each) };
    },
  };
}

const LEVELS = { activeHigh: 4, activeLow: 4 };
export const ADAPTER_INFO = withList({ adpCaps: 2, ...LEVELS }, 'power', { level: 1, validSignals: 1 });
export const SOCKET_INFO = withList({ sktCaps: 2, ...LEVELS, dmaChannels: 2 }, 'customInterfaces', {
  value: 4,
});

const RANGE = { firstByte: 2, lastByte: 2, minSize: 2, maxSize: 2, reqGran: 2 };
const IN_UNITS = { ...RANGE, reqBase: 2, reqOffset: 2 };
const MEMORY_TABLE = { caps: 2, ...IN_UNITS, slowest: 1, fastest: 1 };
const IO_TABLE = { caps: 2, ...RANGE, addrLines: 1, eisaSlot: 1 };

export function rescale(values: Values, names: readonly string[], factor: number): Values {
  const scaled = names.map((name) => [name, Math.floor(Number(values[name]) * factor)]);
  return { ...values, ...Object.fromEntries(scaled) };
}

export const WINDOW_INFO: BufferForm = {
  write: ({ memory, io }) => [
    ...(memory ? writeRow(MEMORY_TABLE, rescale(memory as Values, Object.keys(IN_UNITS), 1 / UNIT)) : []),
    ...(io ? writeRow(IO_TABLE, io as Values) : []),
  ],
  read(bytes, { wndCaps }) {
    const hasMemory = Number(wndCaps) & (WC.COMMON | WC.ATTRIBUTE);
    const memory = rescale(readRow(MEMORY_TABLE, bytes), Object.keys(IN_UNITS), UNIT);
    const io = readRow(IO_TABLE, bytes.subarray(hasMemory ? lengthOf(MEMORY_TABLE) : 0));
    return {
      memory: hasMemory ? { ...memory, lastByte: Number(memory.lastByte) + UNIT - 1 } : undefined,
      io: Number(wndCaps) & WC.IO ? io : undefined,
    };
  },
};

export const VENDOR_INFO: BufferForm = {
  write: ({ vendor }) => Array.from(`${vendor}\0`, (character) => character.charCodeAt(0)),
  read: (bytes) => ({ vendor: String.fromCharCode(...bytes).split('\0')[0] }),
};
