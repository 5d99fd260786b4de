// What a user's driver has taken and not given back, so that a faulty one can still be replaced.
import type { CardServices } from '../../cardservices/client-api.ts';

type Values = Record<string, unknown>;

/** The service that undoes each request. It takes the request's own result as its arguments. */
const UNDONE_BY: Readonly<Record<string, string>> = {
  RegisterClient: 'DeregisterClient',
  RegisterEraseQueue: 'DeregisterEraseQueue',
  OpenMemory: 'CloseMemory',
  ConfigureFunction: 'ConfigureFunction',
  ...Object.fromEntries(
    ['Configuration', 'DMA', 'Exclusive', 'IO', 'IRQ', 'SocketMask', 'Window'].map((thing) => [
      `Request${thing}`,
      `Release${thing}`,
    ]),
  ),
};

export class Leftovers {
  private owed: { readonly service: string; readonly args: Values }[] = [];

  /** Takes note of a call's result. */
  note(service: string, result: Values): void {
    if (!result.ok) return;
    const same = (args: Values): boolean =>
      ['handle', 'socket', 'function'].every((key) => result[key] === undefined || result[key] === args[key]);
    this.owed = this.owed.filter((debt) => debt.service !== service || !same(debt.args));
    const undo = UNDONE_BY[service];
    if (!undo || (result.request as Values | undefined)?.release) return;
    const { handle, socket, function: index } = result;
    const args = undo === service ? { handle, socket, function: index, request: { release: true } } : result;
    this.owed.push({ service: undo, args: { ...args } });
  }

  get any(): boolean {
    return this.owed.length > 0;
  }

  /** Last first, which puts a configuration before its ports and IRQ, and the client itself last. */
  release(cs: CardServices): void {
    for (const { service, args } of this.owed.splice(0).reverse()) Reflect.get(cs, service)(args);
  }
}
