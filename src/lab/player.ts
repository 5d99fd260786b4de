// Gives a scenario's inputs to a machine, each at its time.
import { ms, seconds } from '../emulator/host.ts';
import type { Draft } from '../trace/record.ts';
import { check } from './files/check.ts';
import { LabError, within } from './files/errors.ts';
import { writeDuration } from './files/values.ts';
import { type Bench, checkLength } from './inputs/define.ts';
import { type Input, inputSchema, kindOf } from './inputs/index.ts';

/** How long "until the machine is quiet" may last, for a driver that polls never lets it be. */
const QUIET_LIMIT = seconds(30);

const TICK = ms(1);

interface Cue {
  readonly input: Input;
  readonly time: number;
  /** What a refusal names. */
  readonly place: string;
}

export class Player {
  /** The inputs so far, each with the time at which it was due. */
  readonly played: Input[] = [];
  private latest = 0;
  private result: unknown;
  private failure: { readonly error: unknown } | undefined;

  constructor(private readonly bench: Bench) {}

  /** Gives one input at once and runs until quiet. A refused input leaves even the clock alone. */
  give(input: Input): unknown {
    const { at, after } = check(inputSchema, input);
    if (at !== undefined || after !== undefined) throw new LabError('a live input takes no "at" or "after"');
    checkLength(this.nextTick());
    kindOf(input).prepare(input, this.bench);
    this.playCues([{ input, time: this.nextTick(), place: input.do }]);
    this.bench.hardware.settle(QUIET_LIMIT);
    return this.result;
  }

  /** Plays the inputs that are due by `until`, then runs to that time, or with none until quiet. */
  play(inputs: readonly Input[], until = Number.POSITIVE_INFINITY): void {
    const { hardware } = this.bench;
    let cues: Cue[] = [];
    for (const [index, input] of inputs.entries()) {
      const place = `inputs[${index}]`;
      const { at, after } = check(inputSchema, input);
      if (at === undefined && after === undefined) {
        this.playCues(cues);
        cues = [];
        hardware.settle(Math.max(0, Math.min(QUIET_LIMIT, until - hardware.now)));
      }
      const previous = cues.at(-1)?.time ?? this.latest;
      const time = at ?? (after === undefined ? this.nextTick() : previous + after);
      if (time < previous) {
        const times = `${writeDuration(time)} is earlier than the input before, at ${writeDuration(previous)}`;
        throw new LabError(`${place}.at: ${times}`);
      }
      if (time > until) break;
      within(place, () => checkLength(time));
      cues.push({ input, time, place });
    }
    this.playCues(cues);
    if (until === Number.POSITIVE_INFINITY) hardware.settle(QUIET_LIMIT);
    else this.runTo(until);
  }

  /** Strictly later than now, so that a replay cannot land the input inside work that had finished. */
  private nextTick(): number {
    return (Math.floor(this.bench.hardware.now / TICK) + 1) * TICK;
  }

  private playCues(cues: readonly Cue[]): void {
    const physical = cues.filter((cue) => kindOf(cue.input).physical);
    this.arm(physical, 0);
    for (const cue of cues) {
      this.runTo(cue.time);
      if (!kindOf(cue.input).physical) this.perform(cue);
      if (this.failure) throw this.failure.error;
      const { at: _at, after: _after, ...rest } = cue.input;
      this.played.push({ at: writeDuration(cue.time), ...rest });
      this.latest = cue.time;
    }
  }

  /** One physical input is armed at a time, which keeps the clock's queue short. */
  private arm(cues: readonly Cue[], index: number): void {
    const { hardware } = this.bench;
    const cue = cues[index];
    if (!cue) return;
    const time = Math.max(cue.time, hardware.now);
    // Arming again on arrival puts the input last among the events of its nanosecond,
    // whether it was first armed just now, as a live one is, or long ago.
    hardware.at(time, () =>
      hardware.at(time, () => {
        try {
          this.perform(cue);
          this.arm(cues, index + 1);
        } catch (error) {
          // Thrown from here, it would pass through whatever driver is in the middle of a call.
          this.failure = { error };
        }
      }),
    );
  }

  private perform({ input, place }: Cue): void {
    const { trace } = this.bench.hardware;
    const { says, run } = within(place, () => kindOf(input).prepare(input, this.bench));
    const attempt = (record: Draft): unknown => {
      try {
        return run(record);
      } catch (error) {
        // By now it may have done part of its work, so its failure belongs to the story and must replay.
        const reason = (error instanceof Error ? error.message : String(error)).replace(/\s+/g, ' ');
        trace.add({ layer: 'user', kind: 'fault', name: 'Failed', text: reason });
        return { ok: false, reason };
      }
    };
    const draft: Draft = { layer: 'user', kind: 'input', name: input.do, text: '', cause: 0, ...says };
    this.result = says ? trace.span(draft, attempt) : attempt(draft);
  }

  private runTo(time: number): void {
    const { hardware } = this.bench;
    hardware.run(Math.max(0, time - hardware.now));
  }
}
