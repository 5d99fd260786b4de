// Card Services called by hand: with named fields, or with the packet's own bytes.
import { z } from 'zod';
import type { Dispatch } from '../../cardservices/core/dispatch.ts';
import type { Service } from '../../cardservices/core/service.ts';
import { createTypedApi } from '../../cardservices/core/typed.ts';
import type { FlagPart, Layout, Shape } from '../../cardservices/packet/field.ts';
import { SERVICES } from '../../cardservices/table.ts';
import { hex } from '../../trace/format.ts';
import type { Draft } from '../../trace/record.ts';
import type { Trace } from '../../trace/trace.ts';
import { check, quote } from '../files/check.ts';
import { LabError, within } from '../files/errors.ts';
import { bytes, integer, itemName } from '../files/values.ts';
import { type Bench, defineInput } from './define.ts';
import { resultFields } from './results.ts';

type Values = Record<string, unknown>;
type Keeper = Pick<Bench, 'kept'>;

const LARGEST_BUFFER = 16 * 2 ** 20;
const LONGEST_PACKET = 0xffff;
const REFERENCE = /^\$([\w-]+)(?:\.(\w+))?$/;

export const services: readonly Service[] = SERVICES as readonly Service[];
const number = integer(0xffffffff);

const buffer = z
  .union([z.int().min(0).max(LARGEST_BUFFER), bytes], 'expected bytes in hex, or how many')
  .transform((given) => (typeof given === 'number' ? new Uint8Array(given) : given))
  .optional()
  .describe('What the Pointer argument points to: bytes in hex, or a count of zero bytes.');
const keep = itemName
  .optional()
  .describe('Keeps a successful result for later calls, as "$name" and "$name.field".');

// A client made by hand has no code: it agrees to every event and claims no interrupt.
const callback = (): void => {};
const routine = (): boolean => false;

function serviceNamed(name: string): Service {
  const service = services.find((each) => each.name === name);
  if (service) return service;
  throw new LabError(`service: expected a name such as "GetStatus", found ${quote(name)}`);
}

function kept(bench: Keeper, name: string): Values {
  const result = bench.kept.get(name);
  if (!result) throw new LabError(`no call that succeeded is kept as ${quote(name)}`);
  return result;
}

/** Reads "$name" as a kept result's handle, and "$name.field" as one of its fields. */
function lookUp(bench: Keeper, reference: string): unknown {
  const [, name = '', field = 'handle'] = REFERENCE.exec(reference) ?? [];
  const result = kept(bench, name);
  if (!Object.hasOwn(result, field)) throw new LabError(`${quote(name)} has no field ${quote(field)}`);
  return result[field];
}

const isReference = (value: unknown): value is string => typeof value === 'string' && REFERENCE.test(value);

function optionsOr(options: readonly string[] = []): z.ZodType {
  const expected = `expected ${options.map(quote).join(', ')} or a number`;
  return options.length ? z.union([z.enum(options), number], expected) : number;
}

function objectOf<T>(entries: Readonly<Record<string, T>>, schema: (entry: T) => z.ZodType): z.ZodObject {
  const keys = Object.keys(entries).join(', ');
  const shape = Object.entries(entries).map(([name, entry]) => [name, schema(entry).optional()]);
  return z.strictObject(Object.fromEntries(shape), {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key ${quote(issue.keys[0])}; the keys are ${keys}`
        : undefined,
  });
}

/** How a field of this shape is written in a scenario. */
function schemaOf(shape: Shape): z.ZodType {
  switch (shape.kind) {
    case 'number':
      return number;
    case 'bytes':
      return bytes;
    case 'text':
      return z.string();
    case 'choice':
      return optionsOr(shape.options);
    case 'flags': {
      const part = (each: FlagPart): z.ZodType =>
        typeof each === 'number' ? z.boolean() : optionsOr(each.options);
      return z.union([number, objectOf(shape.parts, part)], 'expected flags by name, or a number');
    }
    case 'group':
      return objectOf(shape.layout, (field) => schemaOf(field.shape));
    default:
      return z.unknown();
  }
}

function argumentsOf(layout: Layout, given: Values, bench: Keeper): Values {
  const shapes: Record<string, Shape> = { handle: { kind: 'number' } };
  for (const [name, field] of Object.entries(layout)) shapes[name] = field.shape;
  const [written, found]: [Values, Values] = [{}, {}];
  for (const [name, value] of Object.entries(given)) {
    const refers = isReference(value) && Object.hasOwn(shapes, name) && shapes[name]?.kind !== 'text';
    if (refers) found[name] = lookUp(bench, value);
    else written[name] = value;
  }
  return { ...check(objectOf(shapes, schemaOf), written), ...found };
}

function methodOf(api: object, service: Service): (args: Values) => Values {
  return Reflect.get(api, service.name);
}

/** Builds the packet and sends it nowhere, to learn whether every value fits its field. */
function rehearse(service: Service, args: Values): Uint8Array {
  let built: Uint8Array = new Uint8Array();
  const nowhere: Dispatch = ({ handle, packet }) => {
    built = packet;
    return { status: 0, handle, pointer: undefined };
  };
  try {
    methodOf(createTypedApi([service], nowhere, ''), service)(args);
  } catch (error) {
    throw new LabError((error as Error).message);
  }
  return built;
}

/** The packet that a `call` input would send. Throws as the input would if a value does not fit. */
export function packetOf(service: Service, args: Values, pointed?: unknown): Uint8Array {
  const written = argumentsOf(service.packet, args, { kept: new Map() });
  return rehearse(service, { ...written, buffer: within('buffer', () => check(buffer, pointed)) });
}

/** Makes a call, and puts what Card Services said of it into the input's own sentence. */
function quoting<T>(trace: Trace, record: Draft, makeCall: () => T): T {
  const id = trace.nextId;
  const result = makeCall();
  record.text += ` ${trace.get(id)?.text ?? ''}`;
  return result;
}

export const call = defineInput('call', {
  summary: 'Calls a Card Services service with named fields. A field that is left out is zero.',
  physical: false,
  fields: {
    service: z.string(),
    args: z.record(z.string(), z.json()).default({}),
    from: itemName.optional().describe('A kept result that supplies the fields which "args" leaves out.'),
    buffer,
    keep,
    as: itemName
      .default('by-hand')
      .describe('What the trace calls the caller, and any client that it registers.'),
  },
  prepare({ service: name, args: given, from, buffer, keep, as }, bench) {
    const api = bench.software().client(as);
    const service = serviceNamed(name);
    const written = within('args', () => argumentsOf(service.packet, given, bench));
    const args = { ...(from === undefined ? {} : kept(bench, from)), ...written, callback, routine, buffer };
    within('args', () => rehearse(service, args));
    return {
      says: { name: `Call ${name}`, text: `You call ${name}.` },
      run(record) {
        const { pointer: _pointer, ...result } = quoting(bench.hardware.trace, record, () =>
          methodOf(api, service)(args),
        );
        if (keep !== undefined) bench.kept.set(keep, result.ok ? result : undefined);
        record.fields = resultFields({ status: result.status, buffer });
        return buffer ? { ...result, buffer } : result;
      },
    };
  },
});

export const rawCall = defineInput('raw-call', {
  summary: "Makes the specification's generic call. The packet's length is ArgLength.",
  physical: false,
  fields: {
    service: z.union([integer(0xff), z.string()], 'expected a name or a code'),
    handle: z
      .union([integer(0xffff), z.string().regex(REFERENCE)], 'expected a number or "$name"')
      .default(0),
    packet: bytes.refine(({ length }) => length <= LONGEST_PACKET, 'ArgLength is 16 bits').prefault(''),
    buffer,
    keep,
  },
  prepare({ service: given, handle: written, packet, buffer, keep }, bench) {
    const machine = bench.software();
    const code = typeof given === 'number' ? given : serviceNamed(given).code;
    const service = services.find((each) => each.code === code);
    const handle = within('handle', () =>
      isReference(written) ? check(number, lookUp(bench, written)) : written,
    );
    const name = service?.name ?? `service ${hex(code)}`;
    const pointer = buffer ?? service?.pointer?.({ callback, routine });
    return {
      says: { name: `Call ${name}`, text: `You call ${name} with a packet of your own.` },
      run(record) {
        const { pointer: _pointer, ...reply } = quoting(machine.trace, record, () =>
          machine.cardServices(code, handle, pointer, packet),
        );
        if (keep !== undefined) bench.kept.set(keep, reply.status === 0 ? reply : undefined);
        record.fields = resultFields({ packet, buffer });
        return { ...reply, packet, ...(buffer && { buffer }) };
      },
    };
  },
});
