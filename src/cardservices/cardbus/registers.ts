/** A CardBus function's four status registers, and its configuration space as clients name it (5.1). */
import { Refusal } from '../../socketservices/status.ts';
import { hex } from '../../trace/format.ts';
import type { Core } from '../core/core.ts';
import type { Configuration } from '../resource/function-state.ts';
import { barLocation, type CardBusCard, COMMAND, CONFIG, ROM_BAR } from './card.ts';
import { type Pointed, withPointed } from './spaces.ts';

export const STATUS_REGISTER = { event: 0, mask: 4, presentState: 8, force: 12 } as const;
/** The low four bits lie as in a 16-bit card's Pin Replacement Register. */
export const FUNCTION_EVENT = {
  PINS: 0x0f,
  WAKE: 0x10,
  BINARY_AUDIO: 0x20,
  PWM_AUDIO: 0x40,
  INTERRUPT: 0x8000,
} as const;

/** The Command register's bit for each of TPCE_CBMI's low seven. */
const COMMAND_BITS = [2, 4, 5, 6, 7, 8, 9];
export const FEATURE_COMMANDS = COMMAND_BITS.reduce((bits, bit) => bits | (1 << bit), 0);

export const commandFor = (features: number): number =>
  COMMAND_BITS.reduce((bits, bit, index) => bits | (((features >> index) & 1) << bit), 0);
/** TPCE_CBMI's second byte starts with the two kinds of audio. */
export const audioFor = (features: number): number =>
  (features >> 3) & (FUNCTION_EVENT.BINARY_AUDIO | FUNCTION_EVENT.PWM_AUDIO);

/** Undefined if the function is not on a CardBus card, or was given no place for the registers. */
export function withStatusRegisters<T>(
  core: Core,
  { card, slot, configBase }: Configuration,
  body: (registers: Pointed) => T,
): T | undefined {
  return card.cardBus && configBase
    ? withPointed(core, card, card.cardBus, slot.function, configBase, body)
    : undefined;
}

/** A client may have cleared the event itself, and a blind write could then lose the next one. */
export function acknowledgeInterrupt(core: Core, configuration: Configuration): void {
  withStatusRegisters(core, configuration, (registers) => {
    if (registers.read32(STATUS_REGISTER.event) & FUNCTION_EVENT.INTERRUPT)
      registers.write32(STATUS_REGISTER.event, FUNCTION_EVENT.INTERRUPT);
  });
}

interface Target {
  readonly location: number;
  readonly bytes: number;
  /** One bit of the Command register, in its own position. */
  readonly bit?: number;
}

const commandBit = (bit: number): Target => ({ location: CONFIG.command, bytes: 2, bit });

/** What READ and WRITE reach, from Register 1. */
const NAMED: readonly Target[] = [
  ...Array.from({ length: ROM_BAR }, (_, index) => ({ location: barLocation(index + 1), bytes: 4 })),
  ...[COMMAND.BUS_MASTER, COMMAND.INVALIDATE, COMMAND.PALETTE_SNOOP].map(commandBit),
  { location: CONFIG.bist, bytes: 1 },
  { location: CONFIG.cisPointer, bytes: 4 },
];

/** `action` is the packet's: bit 0 writes, and the bits above give the width, or 0 for a register by name. */
export function configurationTarget(action: number, register: number): Target {
  const bytes = [0, 1, 2, 4][action >> 1];
  const target = bytes ? { location: register, bytes } : NAMED[register - 1];
  if (bytes === undefined || !target)
    throw new Refusal('BAD_ARGS', `action ${action} has no register ${hex(register)}`);
  if (target.location % target.bytes)
    throw new Refusal('BAD_ARGS', `${hex(register)} is not aligned for ${target.bytes} bytes`);
  return target;
}

export function readTarget(cardBus: CardBusCard, fn: number, { location, bytes, bit }: Target): number {
  const value = cardBus.read(fn, location, bytes);
  return bit ? value & bit : value;
}

export function writeTarget(
  cardBus: CardBusCard,
  fn: number,
  { location, bytes, bit }: Target,
  value: number,
): void {
  if (bit) cardBus.setCommand(fn, bit, value & bit);
  else cardBus.write(fn, location, value, bytes);
}
