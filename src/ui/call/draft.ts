// What a call's form holds: the text as typed, in the shape of the service's packet.
import { hexBytes } from '../../cis/text.ts';
import { packetOf, services } from '../../lab/inputs/call.ts';
import type { Field, Input, Layout, Service } from '../../lab/views.ts';
import { hex } from '../../trace/format.ts';
import { messageOf } from '../state/notices.ts';

export interface Draft {
  readonly [name: string]: string | boolean | Draft | undefined;
}

type CallInput = Extract<Input, { do: 'call' }>;
type Args = NonNullable<CallInput['args']>;

/** Where a form that began at zero would find nothing. */
export const FRESH: Draft = { desiredTuple: 'FFh', version: '0700h' };

/** A number as a scenario spells it: decimal as it is, and hex as text, which the input checks. */
export function numberIn(text: string): number | string {
  return /^\d+$/.test(text.trim()) ? Number(text) : text.trim();
}

export function inputFields(layout: Layout): [string, Field][] {
  return Object.entries(layout).filter(([, { direction, shape }]) =>
    shape.kind === 'group' ? inputFields(shape.layout).length > 0 : direction !== 'out',
  );
}

export function takesBuffer(service: Service): boolean {
  const buffer = new Uint8Array();
  return service.pointer?.({ buffer }) === buffer;
}

function argumentOf(name: string, { shape }: Field, value: NonNullable<Draft[string]>): Args[string] {
  if (shape.kind === 'group') return argumentsOf(shape.layout, value as Draft);
  if (shape.kind === 'flags') {
    const set = Object.entries(value).filter(([, part]) => part);
    return Object.fromEntries(set.map(([key, part]) => [key, part === true || numberIn(part)]));
  }
  const text = String(value);
  if (shape.kind === 'bytes' || shape.kind === 'text') return text;
  if (shape.kind !== 'structure') return numberIn(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`${name}: ${messageOf(error)}`);
  }
}

function argumentsOf(layout: Layout, draft: Draft): Args {
  return Object.fromEntries(
    inputFields(layout).flatMap(([name, field]) =>
      draft[name] ? [[name, argumentOf(name, field, draft[name])]] : [],
    ),
  );
}

export type Prepared = { input: CallInput; packet: Uint8Array } | { problem: string };

/** The input that a form stands for and the packet that it would send, or what is wrong with it. */
export function prepare(service: Service, draft: Draft, handle: number | undefined): Prepared {
  try {
    const args = { ...(handle === undefined ? {} : { handle }), ...argumentsOf(service.packet, draft) };
    // With no bytes given, the buffer is as long as the count.
    const room = Number(service.packet.count?.read(packetOf(service, args, 0)) ?? 0);
    const pointed = takesBuffer(service) ? { buffer: String(draft.buffer ?? '') || room } : undefined;
    const packet = packetOf(service, args, pointed?.buffer);
    return { input: { do: 'call', service: service.name, args, ...pointed }, packet };
  } catch (error) {
    return { problem: messageOf(error).replace(`${service.name}: `, '') };
  }
}

function typed(field: Field, value: unknown): Draft[string] {
  const { shape } = field;
  if (shape.kind === 'group') return draftFrom(shape.layout, Object(value));
  if (shape.kind === 'structure') return JSON.stringify(value, undefined, 1);
  if (shape.kind === 'flags') {
    const parts = Object.entries(Object(value)).filter(([name]) => Object.hasOwn(shape.parts, name));
    return Object.fromEntries(parts.map(([name, part]) => [name, part === true || String(part || '')]));
  }
  if (value instanceof Uint8Array) return hexBytes(value);
  if (typeof value === 'object') return undefined;
  return typeof value === 'number' && field.format(value) !== String(value) ? hex(value) : String(value);
}

/** A form filled from an earlier call's result, wherever the two have a field in common. */
export function draftFrom(layout: Layout, result: Readonly<Record<string, unknown>>): Draft {
  const shared = inputFields(layout).filter(([name]) => result[name] !== undefined);
  return Object.fromEntries(shared.map(([name, field]) => [name, typed(field, result[name])]));
}

/** The calls that carry on a walk: after GetFirstTuple, GetNextTuple and GetTupleData. */
export function followersOf({ name }: Service): Service[] {
  const stem = /^Get(?:First|Next)(.+)|^Get(.+)Data$/.exec(name)?.slice(1).join('');
  return services.filter(
    (each) => each.name === `GetNext${stem}` || (each.name === `Get${stem}Data` && each.name !== name),
  );
}
