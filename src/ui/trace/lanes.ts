import { LAYER_NAMES, LAYERS, type Layer, type TraceRecord } from '../../trace/record.ts';

export interface Lane {
  readonly layer: Layer;
  readonly name: string;
}

/** A lane for each layer from the bottom up, then one for each client. */
export function lanesFor(clients: readonly string[]): Lane[] {
  const layers = LAYERS.filter((layer) => layer !== 'client').map((layer) => ({
    layer,
    name: LAYER_NAMES[layer],
  }));
  const names = clients.length > 0 ? clients : [LAYER_NAMES.client];
  return [...layers, ...names.map((name): Lane => ({ layer: 'client', name }))];
}

/** Where something happens: in a layer, and for the client layer in one client. */
export type Place = Pick<TraceRecord, 'layer' | 'client'>;

export function laneOf(lanes: readonly Lane[], { layer, client }: Place): number {
  const named = lanes.findIndex((lane) => lane.layer === layer && lane.name === client);
  return named >= 0 ? named : lanes.findIndex((lane) => lane.layer === layer);
}

/** Where a record comes from. A call comes from its client, and no client calls another back; all else comes from its cause. */
export function originOf(record: TraceRecord, cause: TraceRecord | undefined): Place {
  if (record.kind === 'callback' && (!cause || cause.layer === 'client')) return { layer: 'cardservices' };
  if (record.kind === 'call' && record.layer === 'cardservices' && record.client !== undefined) {
    return { layer: 'client', client: record.client };
  }
  return cause ?? record;
}
