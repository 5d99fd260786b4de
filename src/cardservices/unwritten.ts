/** Services that need hardware which no adapter here has yet. They answer UNSUPPORTED_SERVICE and say so. */
import { defineService, type Service } from './core/service.ts';

function unwritten<const Name extends string>(
  code: number,
  name: Name,
  section: string,
  length: number,
  summary: string,
): Service<Name, Record<never, never>> {
  return defineService({
    code,
    name,
    section,
    summary,
    lengths: [length],
    packet: {},
    returns: ['UNSUPPORTED_SERVICE'],
  });
}

export const UNWRITTEN = [
  unwritten(0x32, 'AddSocketServices', '5.2', 6, 'Adds a Socket Services handler and its sockets.'),
  unwritten(
    0x33,
    'ReplaceSocketServices',
    '5.48',
    10,
    'Replaces a Socket Services handler, or changes its sockets.',
  ),
  unwritten(0x3a, 'RequestDMA', '5.50', 6, 'Reserves a DMA channel for a function.'),
  unwritten(0x3b, 'ReleaseDMA', '5.42', 6, "Gives back a function's DMA channel."),
] as const;
