import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import type { Core } from '../core/core.ts';
import { aliasesOf, endOf, type Pool, type Range, type Segment } from '../core/pool.ts';
import { LAST_DEFAULT_PORT } from '../core/resources.ts';
import { type Call, defineService, type Outputs, SUPPORTED } from '../core/service.ts';
import { choice, code, flags, type Inputs, readUint, text, uint } from '../packet/field.ts';
import { variant } from '../packet/layout.ts';
import { FIRST_WIDE_CHANNEL } from '../resource/dma.ts';

const RESOURCES = ['memory', 'io', 'irq', 'dma', 'socketName'] as const;
const SHORT_IO = 7;
const NAME_AT = 10;
const UCS2 = 1;
const LAST_NAME_CODE = 4;
const LONGEST_NAME = 255;
const PAGE = 0x1000;

const is =
  (resource: (typeof RESOURCES)[number], length?: (length: number) => boolean) =>
  (packet: Uint8Array): boolean =>
    RESOURCES[packet[1] ?? 0] === resource && (length?.(packet.length) ?? true);

const IO_ATTRIBUTES = { shared: 0, reserved: 6, allocated: 7 } as const;
const SHARING = { at: 0, bits: 2, options: ['exclusive', 'timeMultiplexed', 'dynamic', 'reserved'] } as const;

const PACKET = {
  action: choice(0, 'in', ['remove', 'add', 'first', 'next']),
  resource: choice(1, 'in', RESOURCES),
  memory: variant(is('memory'), {
    attributes: flags(2, 2, 'inout', { shared: 5, reserved: 6, allocated: 7 }),
    base: code(4, 4, 'inout'),
    size: code(8, 4, 'inout'),
  }),
  io: variant(
    is('io', (length) => length !== SHORT_IO),
    {
      base: code(2, 4, 'inout'),
      size: uint(6, 4, 'inout'),
      attributes: flags(10, 1, 'inout', IO_ATTRIBUTES),
      ioAddrLines: uint(11, 1, 'inout'),
    },
  ),
  shortIo: variant(
    is('io', (length) => length === SHORT_IO),
    {
      base: code(2, 2, 'inout'),
      size: uint(4, 1, 'inout'),
      attributes: flags(5, 1, 'inout', IO_ATTRIBUTES),
      ioAddrLines: uint(6, 1, 'inout'),
    },
  ),
  irq: variant(is('irq'), {
    attributes: flags(2, 1, 'inout', { type: SHARING, reserved: 6, allocated: 7 }),
    level: uint(3, 1, 'inout'),
  }),
  dma: variant(is('dma'), {
    attributes: flags(2, 1, 'inout', { type: SHARING, bits8: 3, bits16: 4, reserved: 6, allocated: 7 }),
    channel: uint(3, 1, 'inout'),
  }),
  socketName: variant(is('socketName'), {
    socket: uint(2, 2, 'inout'),
    nameCode: uint(8, 2, 'inout'),
    name: text(
      4,
      'inout',
      () => NAME_AT,
      (packet) => (readUint(packet, 8, 2) === UCS2 ? 2 : 1),
    ),
  }),
};

type Request = Call<typeof PACKET>;
type Reply = Outputs<typeof PACKET, unknown> | undefined;

/** How one kind of range is read from its packet and written back. */
interface Kind {
  readonly pool: Pool;
  readonly range: Range & { readonly lines?: number };
  readonly reserved: boolean;
  /** The largest range that the packet can report. */
  readonly most: number;
  /** Where its base field runs out, if before the pool does. */
  readonly end?: number;
  check(): void;
  report(segment: Segment): Inputs<typeof PACKET>;
}

function checkRange({ base, size }: Range, step: number, end: number): void {
  if (base % step !== 0 || base >= end)
    throw new Refusal(
      'BAD_BASE',
      `the base must be a multiple of ${hex(step)} below ${hex(end)}, not ${hex(base)}`,
    );
  if (size === 0 || size % step !== 0 || base + size > end) {
    throw new Refusal(
      'BAD_SIZE',
      `the size must be a multiple of ${hex(step)}, above 0, that ends by ${hex(end)}, not ${hex(size)}`,
    );
  }
}

function checkAttributes(action: unknown, { allocated, type }: { allocated: boolean; type?: string }): void {
  if (type === 'reserved') throw new Refusal('BAD_ATTRIBUTE', 'sharing type 3 is reserved');
  if (allocated && action === 'add')
    throw new Refusal('BAD_ATTRIBUTE', 'Allocated is for Card Services to set, not the client');
}

function stateOf({ reserved, grants }: Segment): { reserved: boolean; allocated: boolean } {
  return { reserved, allocated: grants.length > 0 };
}

const isShared = ({ grants }: Segment): boolean => grants.some((grant) => grant.sharing !== 'exclusive');

function lineState(
  segment: Segment,
): ReturnType<typeof stateOf> & { type: (typeof SHARING.options)[number] } {
  const sharing = segment.grants[0]?.sharing;
  return {
    ...stateOf(segment),
    type: sharing === 'timeMultiplexed' || sharing === 'dynamic' ? sharing : 'exclusive',
  };
}

function kindOf({ resources }: Core, { args }: Request): Kind {
  const { action, memory, irq, dma } = args;
  const io = args.io ?? args.shortIo;
  const common = <T extends { attributes: { reserved: boolean; allocated: boolean } }>(
    { attributes }: T,
    check: () => void,
  ): Pick<Kind, 'reserved' | 'check'> => ({
    reserved: attributes.reserved,
    check() {
      checkAttributes(action, attributes);
      check();
    },
  });
  if (memory) {
    return {
      ...common(memory, () => checkRange(memory, PAGE, 2 ** 32)),
      pool: resources.memory,
      range: memory,
      most: 2 ** 32 - PAGE,
      report: (found) => ({
        memory: { ...found, attributes: { ...stateOf(found), shared: isShared(found) } },
      }),
    };
  }
  if (io) {
    const end = args.shortIo ? 0x10000 : 2 ** 32;
    return {
      ...common(io, () => checkRange(io, 1, end)),
      end,
      pool: resources.io,
      range: { ...io, lines: io.ioAddrLines },
      most: args.shortIo ? 0x80 : 2 ** 31,
      report: (found) => ({
        [args.shortIo ? 'shortIo' : 'io']: {
          ...found,
          attributes: { ...stateOf(found), shared: isShared(found) },
          ioAddrLines: found.grants[0]?.lines ?? 16,
        },
      }),
    };
  }
  if (irq) {
    const check = (): void => {
      if (irq.level > 15) throw new Refusal('BAD_IRQ', `the host has IRQs 0-15, not ${irq.level}`);
    };
    return {
      ...common(irq, check),
      pool: resources.irq,
      range: { base: irq.level, size: 1 },
      most: 1,
      report: (found) => ({ irq: { level: found.base, attributes: lineState(found) } }),
    };
  }
  if (!dma) throw new Refusal('BAD_ARGS', `there is no resource type ${args.resource}`);
  return {
    ...common(dma, () => {}),
    pool: resources.dma,
    range: { base: dma.channel & 0x0f, size: 1 },
    most: 1,

    report: (found) => ({
      dma: {
        channel: found.base,
        attributes: {
          ...lineState(found),
          bits8: found.base < FIRST_WIDE_CHANNEL,
          bits16: found.base >= FIRST_WIDE_CHANNEL,
        },
      },
    }),
  };
}

function adjustRange(core: Core, request: Request): Reply {
  const { action } = request.args;
  const { pool, range, reserved, most, end = 2 ** 32, check, report } = kindOf(core, request);
  if (action === 'first' || action === 'next') {
    const from = action === 'first' ? 0 : endOf(range);
    const next = pool
      .segments()
      .find((segment) => endOf(segment) > from && Math.max(from, segment.base) < end);
    if (!next) throw new Refusal('NO_MORE_ITEMS', 'the pool holds no more of that kind');
    const base = Math.max(from, next.base);
    const found = { ...next, base, size: Math.min(most, endOf(next) - base, end - base) };
    const holder = found.grants[0] && (found.grants[0].client?.name ?? 'Card Services');
    request.say(`The pool has ${pool.describe(found)}, ${holder ? `held by ${holder}` : 'free'}.`);
    return { ...report(found), handle: found.grants[0]?.client?.handle };
  }
  check();
  const aliases = aliasesOf(range);
  if (action === 'add') {
    if (pool.manages(range))
      throw new Refusal('IN_USE', `the pool already holds some of ${pool.describe(range)}`);
    pool.add(
      [range, ...aliases.filter((alias) => endOf(alias) <= LAST_DEFAULT_PORT + 1 && !pool.manages(alias))],
      reserved,
    );
  } else {
    const [holder] = aliases.filter((alias) => pool.manages(alias)).flatMap((alias) => pool.holders(alias));
    if (holder)
      throw new Refusal('IN_USE', `${holder.client?.name ?? 'Card Services'} holds ${pool.describe(holder)}`);
    pool.remove(aliases);
  }
  request.say(
    `${action === 'add' ? 'Add' : 'Remove'} ${pool.describe(range)}${aliases.length > 1 ? ' and their aliases' : ''} ${action === 'add' ? 'to' : 'from'} the pool.`,
  );
  return undefined;
}

class SocketNames {
  readonly names = new Map<number, { name: string; nameCode: number }>();
}

function adjustName(
  core: Core,
  { args, say }: Request,
  { socket, name, nameCode }: NonNullable<Request['args']['socketName']>,
): Reply {
  const { names } = core.part(SocketNames);
  if (args.action === 'first' || args.action === 'next') {
    const next = args.action === 'first' ? 0 : socket + 1;
    if (next >= core.socketCount) throw new Refusal('NO_MORE_ITEMS', 'there are no more sockets');
    const found = names.get(next) ?? { name: '', nameCode: 0 };
    say(`Socket ${next} ${found.name ? `is called "${found.name}"` : 'has no name'}.`);
    return { socketName: { socket: next, ...found } };
  }
  core.socketAt(socket);
  if (args.action === 'remove' || name === '') {
    names.delete(socket);
    say(`Socket ${socket} now has no name.`);
    return undefined;
  }
  if (nameCode === 0 || nameCode > LAST_NAME_CODE)
    throw new Refusal('BAD_ARGS', `name code ${nameCode} is reserved`);
  if (name.length > LONGEST_NAME)
    throw new Refusal('OUT_OF_RESOURCE', `a socket's name holds at most ${LONGEST_NAME} characters`);
  names.set(socket, { name, nameCode });
  say(`Socket ${socket} is now called "${name}".`);
  return undefined;
}

function checkLength({ args: { action, resource }, packet: { length } }: Request): void {
  const legal = { memory: [12], io: [SHORT_IO, 12], irq: [4], dma: [4] };
  const least = action === 'remove' ? 8 : NAME_AT;
  if (
    typeof resource === 'number' ||
    (resource === 'socketName' ? length >= least : legal[resource].includes(length))
  )
    return;
  const wanted = resource === 'socketName' ? `at least ${least}` : legal[resource].join(' or ');
  throw new Refusal(
    'BAD_ARG_LENGTH',
    `for this resource the packet must be ${wanted} bytes long, not ${length}`,
  );
}

export const AdjustResourceInfo = defineService({
  code: 0x35,
  name: 'AdjustResourceInfo',
  section: '5.3',
  summary:
    'Adds to, removes from or lists the pool of memory, ports, IRQs and DMA channels, and names sockets.',
  lengths: { atLeast: 4 },
  handle: { out: 'client' },
  packet: PACKET,
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_ATTRIBUTE',
    'BAD_BASE',
    'BAD_SIZE',
    'BAD_IRQ',
    'IN_USE',
    'NO_MORE_ITEMS',
    'OUT_OF_RESOURCE',
    'UNSUPPORTED_SERVICE',
  ],
  unreachable: SUPPORTED,
  rulings: [
    'Lengths: memory 12, ports 7 or 12, IRQ and DMA 4, a socket name 10 or more (8 to remove one). An unknown Action or Resource is BAD_ARGS.',
    'Listing goes upward, and the last result in the packet is the cursor. The 7-byte packet lists only ports below 10000h. Removing what the pool does not hold succeeds.',
    'With 10 to 15 address lines, removing ports removes all their aliases, and adding them adds the aliases below 1000h. Ports that a card holds as an alias cannot be removed.',
    'A name ends in one zero character of its own encoding, which its length counts.',
  ],
  length: ({ resource, shortIo, socketName }) => {
    if (resource === 'socketName')
      return NAME_AT + 2 * (Math.max(LONGEST_NAME, socketName?.name?.length ?? 0) + 1);
    return resource === 'irq' || resource === 'dma' ? 4 : shortIo ? SHORT_IO : 12;
  },
  run(core, request) {
    checkLength(request);
    const { action, socketName } = request.args;
    if (typeof action === 'number') throw new Refusal('BAD_ARGS', `there is no action ${action}`);
    return socketName ? adjustName(core, request, socketName) : adjustRange(core, request);
  },
});
