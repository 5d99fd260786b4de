import wasmUrl from 'v86/build/v86.wasm?url';
import type { Input } from '../../lab/views.ts';
import type { Machine } from '../state/thread.ts';

/** Hands a worker the x86 processor if these inputs need it. The page fetches it, since the sealed worker cannot. */
export async function equip(machine: Machine, inputs: readonly Input[]): Promise<void> {
  if (!inputs.some((input) => input.do === 'dos') || (await machine.hasV86())) return;
  const response = await fetch(wasmUrl).catch(() => undefined);
  if (!response?.ok) throw new Error('The x86 processor could not be fetched, so DOS cannot start.');
  await machine.provideV86(new Uint8Array(await response.arrayBuffer()));
}
