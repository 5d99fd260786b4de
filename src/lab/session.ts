// A machine that keeps its own scenario. The lab's worker and `pccard run` both drive one.

import type { Card } from '../emulator/cards/card.ts';
import type { CycleBatch } from '../trace/cycle-log.ts';
import { formatSize } from '../trace/format.ts';
import type { Json, TraceRecord } from '../trace/record.ts';
import type { TraceLevel } from '../trace/trace.ts';
import { buildCard, type CardFile, footprint } from './cards/card-file.ts';
import { STOCK_IDS } from './cards/stock.ts';
import { type Compiler, ConsentError, codeIn } from './code/code.ts';
import { DosMachine } from './dos.ts';
import { check, quote } from './files/check.ts';
import { either, LabError, refusing, within } from './files/errors.ts';
import { SCENARIO_FORMAT } from './files/json.ts';
import { LIMITS } from './files/limits.ts';
import { createHardware, type Hardware } from './hardware.ts';
import type { Input } from './inputs/index.ts';
import { createMachine, type Machine } from './machine.ts';
import { Player } from './player.ts';
import {
  type CardSource,
  cardFileOf,
  checkScenario,
  type MachineSetup,
  machineSchema,
  type Scenario,
} from './scenario.ts';

/** One of a session's cards, as plain data. */
export interface SessionCard {
  /** What an `insert` input calls it. */
  readonly name: string;
  readonly stockId: string | undefined;
  readonly kind: string;
  readonly title: string;
  readonly description: string;
  /** Where it is, if it is in a socket. */
  readonly socket: number | undefined;
}

/** What has happened since the last look. */
export interface News {
  readonly now: number;
  readonly records: readonly TraceRecord[];
  /** For `CycleLog.merge`. Undefined unless cycles are traced. */
  readonly cycles: CycleBatch | undefined;
  /** How many of the oldest records the trace has let go, and the state before the oldest that it keeps. */
  readonly dropped: number;
  readonly baseline: Readonly<Record<string, Json>>;
  /** The records that report a broken rule, the dropped ones included. */
  readonly breaches: readonly TraceRecord[];
}

export interface ReplayOptions {
  /** In nanoseconds. */
  readonly until?: number;
  readonly trace?: TraceLevel;
  /** Consent to run the scenario's code. Without it, a scenario that holds any throws a `ConsentError`. */
  readonly compiler?: Compiler;
}

interface Held {
  readonly source: CardSource;
  readonly file: CardFile;
  readonly card: Card;
}

export class Session {
  readonly hardware: Hardware;
  /** The same object as `hardware`, unless the machine has no software. */
  readonly machine: Machine | undefined;
  /** Setting this, to `compile` from code/compiler.ts, is the user's consent to `load-code` inputs. */
  compiler: Compiler | undefined;
  readonly dos: DosMachine;
  private readonly held = new Map<string, Held>();
  private readonly player: Player;
  private notes: Pick<Scenario, 'title' | 'description' | 'expect'> = {};
  private taken = 0;
  private cycleCursor = 0;

  constructor(
    private readonly setup: MachineSetup = {},
    trace: TraceLevel = 'cycles',
  ) {
    const { software = true, ...options } = within('machine', () => check(machineSchema, setup));
    const create = software ? createMachine : createHardware;
    this.hardware = within('machine', () => refusing(() => create({ ...options, trace })));
    this.machine = software ? (this.hardware as Machine) : undefined;
    this.dos = new DosMachine(this.hardware, this.machine, options.adapters);
    this.player = new Player({
      hardware: this.hardware,
      software: () => {
        if (!this.machine) throw new LabError('this machine has no software');
        return this.machine;
      },
      card: (name) => this.card(name),
      compiler: () => this.compiler,
      dos: this.dos,
      kept: new Map(),
    });
  }

  /** Plays a scenario on a new machine: all of it, or the inputs due by `until` nanoseconds. */
  static replay(scenario: Scenario, options: ReplayOptions = {}): Session {
    const { machine, cards = {}, inputs, title, description, expect } = checkScenario(scenario);
    const code = codeIn(inputs);
    if (code.length > 0 && !options.compiler) throw new ConsentError(code);
    const session = new Session(machine, options.trace);
    session.compiler = options.compiler;
    session.notes = { title, description, expect };
    for (const [name, source] of Object.entries(cards))
      within(`cards.${name}`, () => session.hold(name, source));
    session.player.play(inputs, options.until);
    return session;
  }

  /** Adds a fresh copy of a stock card or a card file, and returns its name. */
  addCard(source: CardSource, label = typeof source === 'string' ? source : source.title): string {
    const stem = (label.match(/[A-Za-z0-9]+/g)?.join('-') ?? 'card').toLowerCase().slice(0, 56);
    const taken = (name: string): boolean =>
      this.held.has(name) || (STOCK_IDS.includes(name) && name !== source);
    let name = stem;
    for (let copy = 2; taken(name); copy++) name = `${stem}-${copy}`;
    this.hold(name, source);
    return name;
  }

  /** A stock id names a card even if nobody added it. */
  card(name: string): Card {
    const held = this.held.get(name);
    if (held) return held.card;
    if (STOCK_IDS.includes(name)) return this.hold(name, name).card;
    const known = new Set([...this.held.keys(), ...STOCK_IDS]);
    throw new LabError(`there is no card called ${quote(name)}; expected ${either([...known].map(quote))}`);
  }

  cards(): SessionCard[] {
    const inSockets = Array.from({ length: this.hardware.sockets }, (_, socket) =>
      this.hardware.card(socket),
    );
    return [...this.held].map(([name, { source, file, card }]) => ({
      name,
      stockId: typeof source === 'string' ? source : undefined,
      kind: file.kind,
      title: file.title,
      description: file.description ?? '',
      socket: inSockets.includes(card) ? inSockets.indexOf(card) : undefined,
    }));
  }

  /**
   * Gives an input now, runs until the machine is quiet, and returns the input's result, if it has one.
   * An input that cannot be done throws a `LabError`, and changes and records nothing.
   */
  apply(input: Input): unknown {
    if (this.player.played.length >= LIMITS.inputs) {
      throw new LabError(`a scenario holds at most ${LIMITS.inputs} inputs`);
    }
    const before = new Set(this.held.keys());
    try {
      return this.player.give(structuredClone(input));
    } catch (error) {
      for (const name of this.held.keys()) if (!before.has(name)) this.held.delete(name);
      throw error;
    }
  }

  /** Everything so far. Replaying it gives this session's trace and this session's cards. */
  scenario(): Scenario {
    const { title, description, expect } = this.notes;
    return {
      format: SCENARIO_FORMAT.name,
      version: SCENARIO_FORMAT.version,
      ...(title === undefined ? {} : { title }),
      ...(description === undefined ? {} : { description }),
      machine: this.setup,
      cards: Object.fromEntries([...this.held].map(([name, { source }]) => [name, source])),
      inputs: [...this.player.played],
      ...(expect === undefined ? {} : { expect }),
    };
  }

  takeNews(): News {
    const { records, dropped, baseline, breaches } = this.hardware.trace;
    const fresh = records.slice(Math.max(0, this.taken - dropped));
    this.taken = dropped + records.length;
    const cycles = this.hardware.trace.cycles?.since(this.cycleCursor);
    this.cycleCursor = cycles?.cursor ?? 0;
    return { now: this.hardware.now, records: fresh, cycles, dropped, baseline, breaches };
  }

  private hold(name: string, source: CardSource): Held {
    if (this.held.size >= LIMITS.cards) throw new LabError(`a scenario holds at most ${LIMITS.cards} cards`);
    const file = cardFileOf(source);
    const held = { source, file, card: buildCard(file) };
    const bytes = [...this.held.values(), held].reduce((sum, { card }) => sum + footprint(card), 0);
    if (bytes > LIMITS.scenarioBytes) {
      throw new LabError(`a scenario's cards hold at most ${formatSize(LIMITS.scenarioBytes)} together`);
    }
    this.held.set(name, held);
    return held;
  }
}
