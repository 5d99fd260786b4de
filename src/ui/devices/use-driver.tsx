import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Input } from '../../lab/views.ts';
import { command, give } from '../state/machine.ts';
import { stateAt, timeline } from '../state/store.ts';
import type { Machine } from '../state/thread.ts';
import './forms.css';

type Args = Readonly<Record<string, NonNullable<Extract<Input, { do: 'action' }>['args']>>>;

export interface DriverHandle {
  /** Gives one of the driver's actions as an input. Its result is undefined if it was refused. */
  act(action: string, args?: Args): Promise<{ result: unknown } | undefined>;
  /** Why the last action was refused, until the next input. */
  readonly refusal: string | undefined;
}

function reasonIn(result: unknown): string | undefined {
  return typeof result === 'object' && result !== null && 'reason' in result
    ? String(result.reason)
    : undefined;
}

/** `where` names the device in every action. `then` follows each action that is not refused. */
export function useDriver(
  driver: string,
  where: Args,
  then?: (machine: Machine) => Promise<void>,
): DriverHandle {
  const [last, setLast] = useState<{ reason: string | undefined; input: number }>();
  return {
    refusal: last?.input === timeline.lastInput ? last.reason : undefined,
    async act(action, args) {
      const answer = await command(async (machine) => {
        const result = await machine.apply({ do: 'action', driver, action, args: { ...where, ...args } });
        const reason = reasonIn(result);
        if (reason === undefined) await then?.(machine);
        return { result, reason };
      });
      setLast({ reason: answer?.reason, input: timeline.lastInput });
      return answer?.reason === undefined ? answer : undefined;
    },
  };
}

export function Refusal({ reason }: { reason: string | undefined }): JSX.Element | null {
  if (reason === undefined) return null;
  return (
    <p class="refusal small" role="alert">
      {reason}
    </p>
  );
}

export function isLoaded(driver: string): boolean {
  return stateAt('drivers')?.includes(driver) ?? false;
}

/** Stands in for controls whose driver is not there. */
export function NotLoaded({ driver }: { driver: string }): JSX.Element {
  return (
    <p class="form-row muted small">
      <span>The {driver} driver is not loaded.</span>
      <button type="button" class="button" onClick={() => give({ do: 'load', driver })}>
        Load {driver}
      </button>
    </p>
  );
}

/** A form's `onSubmit`, given its fields by name. */
export function submitted(
  use: (field: (name: string) => string, form: HTMLFormElement) => unknown,
): (event: SubmitEvent) => void {
  return (event) => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const data = new FormData(form);
    use((name) => String(data.get(name) ?? ''), form);
  };
}

/** For a field whose text goes to a device a byte a character. */
export const BYTE_TEXT = {
  class: 'field',
  autocomplete: 'off',
  spellcheck: false,
  pattern: '[\\x00-\\xff]*',
  title: 'Only characters that fit in one byte',
} as const;
