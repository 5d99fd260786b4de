import { type HostTimer, ms } from '../../emulator/host.ts';
import type { Client } from '../core/clients.ts';
import type { Core, Part } from '../core/core.ts';
import { HandleTable } from '../core/handles.ts';
import { defineService } from '../core/service.ts';
import { uint } from '../packet/field.ts';

interface Timer {
  readonly handle: number;
  readonly client: Client;
  readonly hardware: HostTimer;
}

class Timers implements Part {
  private readonly timers = new HandleTable<Timer>('timer');

  constructor(private readonly core: Core) {}

  start(client: Client, ticks: number): number {
    const { background, host, notifier } = this.core;
    const timer = this.timers.add((handle) => {
      const expire = (): void =>
        background.later(() => {
          if (this.timers.find(handle) !== timer) return;
          this.timers.delete(handle);
          notifier.tell(client, { name: 'TIMER_EXPIRED', misc: handle });
        });
      const hardware = host.createTimer(expire);
      if (ticks === 0) expire();
      else hardware.start(ms(ticks));
      return { handle, client, hardware };
    });
    return timer.handle;
  }

  clientLeft(client: Client): void {
    for (const timer of this.timers.all().filter((each) => each.client === client)) {
      timer.hardware.stop();
      this.timers.delete(timer.handle);
    }
  }
}

export const RegisterTimer = defineService({
  code: 0x28,
  name: 'RegisterTimer',
  section: '5.40',
  summary: 'Asks for TIMER_EXPIRED after a number of milliseconds.',
  lengths: [2],
  handle: { in: 'client', out: 'timer' },
  packet: { wait: uint(0, 2, 'in') },
  returns: ['BAD_ARG_LENGTH', 'BAD_HANDLE', 'OUT_OF_RESOURCE'],
  rulings: ['A tick is exactly 1 ms. A timer fires once, and dies with its client.'],
  neverBusy: true,
  run(core, { args, handle, say }) {
    const client = core.clients.get(handle);
    say(`${client.name} asks to be called back in ${args.wait} ms.`);
    return { handle: core.part(Timers).start(client, args.wait) };
  },
});
