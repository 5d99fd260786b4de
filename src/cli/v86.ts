import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { provideV86 } from '../lab/dos.ts';

/** Finds the x86 processor wherever this package's dependencies were installed. */
export function loadV86(): void {
  provideV86(readFileSync(createRequire(import.meta.url).resolve('v86/build/v86.wasm')));
}
