/** DMA channels for 16-bit cards (5.50). */
import { DREQ } from '../../socketservices/handler.ts';
import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Client } from '../core/clients.ts';
import type { Core } from '../core/core.ts';
import { defineService } from '../core/service.ts';
import type { Slot } from '../core/socket.ts';
import { code, encodeFlags, flags, socketAndFunction, uint } from '../packet/field.ts';
import { DMA_ATTRIBUTES, type DmaGrant, type DmaWish, FunctionStates } from './function-state.ts';

const CHANNELS = Array.from({ length: 16 }, (_, channel) => channel);
/** A PC's first controller moves bytes and its second words. */
export const FIRST_WIDE_CHANNEL = 4;

/** The channel that a function would get. Changes nothing. */
export function planDma(
  core: Core,
  card: InsertedCard,
  { socket }: Slot,
  { desiredChannels, attributes }: DmaWish,
): number {
  const { shareMode: sharing, signal, wide } = attributes;
  if (card.cardBus)
    throw new Refusal('BAD_ARGS', 'a CardBus card masters the bus itself and takes no DMA channel');
  if (sharing === 'reserved' || signal === DREQ.NONE)
    throw new Refusal('BAD_ARGS', 'share mode 3 and request signal 0 are reserved');
  const states = core.part(FunctionStates);
  const held = socket.slots.find((slot) => states.of(slot).dma);
  if (held) throw new Refusal('IN_USE', `${held.label} already has the socket's one DMA channel`);
  const pool = core.resources.dma;
  const usable = (base: number): boolean =>
    (desiredChannels & socket.info.dmaChannels & (1 << base)) !== 0 &&
    base >= FIRST_WIDE_CHANNEL === wide &&
    pool.manages({ base, size: 1 });
  const channels = CHANNELS.filter(usable);
  const [first] = channels;
  if (first === undefined) {
    throw new Refusal(
      'BAD_ARGS',
      `socket ${socket.number} has no ${wide ? 16 : 8}-bit DMA channel among those in mask ${hex(desiredChannels, 4)}`,
    );
  }
  const channel =
    pool.place({ size: 1, sharing }, 1, usable) ??
    channels.find((base) => !pool.obstacle({ base, size: 1, sharing }));
  if (channel === undefined)
    throw new Refusal('IN_USE', pool.obstacle({ base: first, size: 1, sharing }) ?? '');
  return channel;
}

/** Reserves a channel. The card reaches it only once its function is configured. */
export function openDma(core: Core, client: Client, card: InsertedCard, slot: Slot, wish: DmaWish): DmaGrant {
  const base = planDma(core, card, slot, wish);
  const { desiredChannels, attributes } = wish;
  const sharing = attributes.shareMode === 'reserved' ? 'exclusive' : attributes.shareMode;
  const dma = {
    client,
    card,
    slot,
    desiredChannels,
    attributes: { ...attributes, notAvailable: false },
    grant: core.resources.dma.grant({ base, size: 1, sharing, client, socket: slot.socket }),
    holding: core.holdings.add({ client, card, what: `DMA channel ${base}` }),
  };
  core.part(FunctionStates).of(slot).dma = dma;
  return dma;
}

export function closeDma(core: Core, { slot, grant, holding }: DmaGrant): void {
  core.part(FunctionStates).of(slot).dma = undefined;
  core.resources.dma.release(grant);
  core.holdings.release(holding);
}

const DMA_PACKET = {
  ...socketAndFunction(),
  desiredChannels: code(2, 2, 'in'),
  attributes: flags(4, 1, 'in', DMA_ATTRIBUTES),
  assignedChannel: uint(5, 1, 'out'),
};

export const RequestDMA = defineService({
  code: 0x3a,
  name: 'RequestDMA',
  section: '5.50',
  summary: 'Reserves a DMA channel for a function.',
  lengths: [6],
  handle: { in: 'client' },
  packet: DMA_PACKET,
  returns: [
    'BAD_ARG_LENGTH',
    'BAD_ARGS',
    'BAD_HANDLE',
    'BAD_SOCKET',
    'CONFIGURATION_LOCKED',
    'IN_USE',
    'NO_CARD',
  ],
  rulings: [
    'The signal is 1 for SPKR#, 2 for IOIS16# and 3 for INPACK#. A socket with no DMA, or a CardBus card, is BAD_ARGS.',
    'A socket has one channel at most. A shared request takes a free channel if there is one.',
  ],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const { card, slot } = core.functionAt(args);
    core.part(FunctionStates).checkAvailable(client, card, slot);
    const dma = openDma(core, client, card, slot, args);
    say(`${client.name} gets ${dma.holding.what} for ${slot.label}.`);
    return { assignedChannel: dma.grant.base };
  },
});

export const ReleaseDMA = defineService({
  code: 0x3b,
  name: 'ReleaseDMA',
  section: '5.42',
  summary: "Gives back a function's DMA channel.",
  lengths: [6],
  handle: { in: 'client' },
  packet: { ...DMA_PACKET, assignedChannel: uint(5, 1, 'in') },
  returns: ['BAD_ARG_LENGTH', 'BAD_ARGS', 'BAD_HANDLE', 'BAD_SOCKET', 'CONFIGURATION_LOCKED'],
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    const states = core.part(FunctionStates);
    const slot = states.slotAt(args);
    const { dma } = states.of(slot);
    if (!dma) throw new Refusal('BAD_ARGS', `${slot.label} has no DMA channel`);
    if (dma.client !== client)
      throw new Refusal('BAD_HANDLE', `${dma.client.name} holds ${dma.holding.what}, not ${client.name}`);
    states.checkUnlocked(slot);
    const bits = ({ attributes }: DmaWish): number =>
      encodeFlags(DMA_ATTRIBUTES, { ...attributes, notAvailable: false });
    if (
      args.desiredChannels !== dma.desiredChannels ||
      bits(args) !== bits(dma) ||
      (args.assignedChannel & 0x0f) !== dma.grant.base
    ) {
      throw new Refusal(
        'BAD_ARGS',
        `the packet differs from the one that RequestDMA returned for ${dma.holding.what}`,
      );
    }
    closeDma(core, dma);
    say(`${client.name} gives back ${dma.holding.what}.`);
  },
});
