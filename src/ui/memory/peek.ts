// The worker's side of the memory panel. It looks at a card with no bus cycle, so nothing changes.
import type { Compiler } from '../../lab/code/code.ts';
import { duration } from '../../lab/files/values.ts';
import { Session } from '../../lab/session.ts';

export type Space = 'common' | 'attribute';

/** How far apart a space's bytes lie: attribute memory has only even addresses. */
export type Stride = 1 | 2;

export interface PeekRequest {
  readonly socket: number;
  readonly space: Space;
  readonly address: number;
  readonly stride: Stride;
  readonly count: number;
  /** A moment of the past, in nanoseconds. Left out, the present. */
  readonly time?: number;
}

export interface Peeked {
  readonly bytes: Uint8Array;
  /** Where the space ends. */
  readonly size: number;
  /** The moment seen. A replay cannot stop inside a call, so it may be later than the one asked for. */
  readonly time: number;
}

/** Attribute space is shown this far at least, which takes in the registers of flash cards. */
const ATTRIBUTE_REACH = 0x8000;

/** The latest replay, which serves again while the cursor moves on between two inputs. */
let past: { readonly of: Session; readonly replay: Session; time: number } | undefined;

function sessionAt(session: Session, time: number, compiler: Compiler | undefined): Session {
  if (past?.of === session && past.time === time) return past.replay;
  const scenario = session.scenario();
  const due = (until: number): number =>
    scenario.inputs.filter(({ at }) => duration.parse(at) <= until).length;
  if (past?.of === session && past.time < time && due(past.time) === due(time)) {
    const { hardware } = past.replay;
    hardware.run(Math.max(0, time - hardware.now));
    past.time = time;
  } else
    past = { of: session, replay: Session.replay(scenario, { until: time, trace: 'off', compiler }), time };
  return past.replay;
}

/** Undefined if the socket is empty. Replaying a scenario that holds a user's driver takes `compiler`. */
export function peek(session: Session, request: PeekRequest, compiler?: Compiler): Peeked | undefined {
  const { socket, space, address, stride, count, time } = request;
  const { hardware } = time === undefined ? session : sessionAt(session, time, compiler);
  const card = socket < hardware.sockets ? hardware.card(socket) : undefined;
  if (!card) return undefined;
  const ends = [2 * card.attributeImage().length, ...card.io.functions.map(({ base, size }) => base + size)];
  return {
    bytes: Uint8Array.from({ length: count }, (_, index) => card.peek(space, address + index * stride)),
    size:
      space === 'common'
        ? card.common.size
        : Math.ceil(Math.max(1, ...ends) / ATTRIBUTE_REACH) * ATTRIBUTE_REACH,
    time: hardware.now,
  };
}
