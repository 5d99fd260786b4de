import type { TraceField } from '../../trace/record.ts';
import type { Field, Inputs, Layout, Values } from './field.ts';

export function readPacket<L extends Layout>(layout: L, packet: Uint8Array): Values<L> {
  const values: Record<string, unknown> = {};
  for (const name in layout) values[name] = layout[name]?.read(packet);
  return values as Values<L>;
}

/** Writes in the order declared. Names that the layout lacks are passed over, so one call's result can feed the next. */
export function writePacket<L extends Layout>(layout: L, packet: Uint8Array, values: Inputs<L>): void {
  for (const name in layout) {
    const value = values[name];
    if (value === undefined) continue;
    try {
      layout[name]?.write(packet, value);
    } catch (error) {
      throw error instanceof RangeError ? new RangeError(`${name}: ${error.message}`) : error;
    }
  }
}

/** The fields that travel one way, for the trace. */
export function describePacket(layout: Layout, packet: Uint8Array, direction: 'in' | 'out'): TraceField[] {
  return Object.entries(layout).flatMap(([name, field]): TraceField[] => {
    const { offset, size, shape } = field;
    if ((field.direction !== direction && field.direction !== 'inout') || offset + size > packet.length)
      return [];
    const value = field.read(packet);
    if (value === undefined) return [];
    if (shape.kind === 'group') return describePacket(shape.layout, packet, direction);
    return [{ name, value: field.format(value), direction, offset, size: size || packet.length - offset }];
  });
}

/** Fields that a packet has only when `present` says so. Their offsets count from the packet's start. */
export function variant<L extends Layout>(
  present: (packet: Uint8Array) => boolean,
  layout: L,
): Field<Values<L> | undefined, Inputs<L> | undefined> {
  return {
    offset: Math.min(...Object.values(layout).map((field) => field.offset)),
    size: 0,
    direction: 'inout',
    shape: { kind: 'group', layout },
    read: (packet) => (present(packet) ? readPacket(layout, packet) : undefined),
    write: (packet, values) => writePacket(layout, packet, values ?? {}),
    format: () => '',
  };
}
