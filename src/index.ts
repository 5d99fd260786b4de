/** The public surface. Whatever is exported here is kept working in every later release. */
export type { Guest } from './bindings/guest.ts';
export { bindings } from './bindings/index.ts';
export { type Registers, registers } from './bindings/registers.ts';
export {
  type CardServices,
  type ClientEvent,
  EraseQueue,
  finishMtdRequest,
  type MediaAccessTable,
  readMtdRequest,
  retryMtdRequest,
  transferBytes,
} from './cardservices/client-api.ts';
export type { Callback } from './cardservices/core/events.ts';
export type { Driver, DriverContext } from './drivers/driver.ts';
export type { Card } from './emulator/cards/card.ts';
export type { Host } from './emulator/host.ts';
export { exportCard } from './lab/cards/card-file.ts';
export { AmbiguousCardError, readCard } from './lab/cards/read-card.ts';
export { stockCard } from './lab/cards/stock.ts';
export { createHardware, type Hardware, type HardwareOptions } from './lab/hardware.ts';
export { createMachine, type Machine, type MachineOptions } from './lab/machine.ts';
export type { TraceRecord } from './trace/record.ts';
