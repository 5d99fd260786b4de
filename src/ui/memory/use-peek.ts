import { useEffect, useRef, useState } from 'preact/hooks';
import { ask } from '../state/machine.ts';
import { messageOf } from '../state/notices.ts';
import { present } from '../state/store.ts';
import type { Peeked, PeekRequest } from './peek.ts';

export interface Sight {
  readonly request: PeekRequest;
  /** Undefined if the socket was empty. */
  readonly seen?: Peeked;
  /** Why the machine gave no answer. */
  readonly problem?: string;
}

/** The latest answer to a request that keeps changing. One is asked at a time, so none piles up behind a slow replay. */
export function usePeek(request: PeekRequest): Sight | undefined {
  const [sight, setSight] = useState<Sight>();
  const turn = useRef<Promise<void>>(Promise.resolve());
  useEffect(() => {
    let wanted = true;
    turn.current = turn.current
      .then(async () => {
        if (wanted) setSight({ request, seen: await ask((machine) => machine.peek(request)) });
      })
      .catch((error: unknown) => setSight({ request, problem: messageOf(error) }));
    return () => {
      wanted = false;
    };
  }, [JSON.stringify(request), present.value]);
  return sight;
}
