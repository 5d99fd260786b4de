import { expect, it } from 'vitest';
import { EraseQueue } from '../../src/cardservices/client-api.ts';

import { stockCard } from '../../src/index.ts';
import { enable } from './scenes.ts';
import { ok, rig, seconds } from './support.ts';

/** Table 7-2. */
const CODES = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 0xa, 0xb, 0xc, 0xd, 0xe, 0xf, 0x10, 0x11, 0x12, 0x14, 0x15, 0x16, 0x17, 0x18,
  0x40, 0x80, 0x81, 0x82,
];

it('delivers each of the 27 events from its real cause', () => {
  const { machine, events, client } = rig({ adapters: ['i82365', 'dock'] });
  const heard = new Set();
  const causes = (action, ...names) => {
    events.length = 0;
    action();
    machine.run(seconds(3));
    const own = events.filter((event) => event.client === 'all');
    expect(own.map(({ name }) => name)).toEqual(names);
    for (const { code } of own) heard.add(code);
  };
  const made = {};
  causes(
    () => Object.assign(made, client('all', { type: 'mtd', attributes: { insertionsForSharable: true } })),
    'REGISTRATION_COMPLETE',
  );
  const { cs, handle } = made;
  const here = { handle, socket: 2 };

  causes(
    () => machine.insert(2, stockCard('sram-1m')),
    'INSERTION_REQUEST',
    'INSERTION_COMPLETE',
    'CARD_INSERTION',
  );
  const area = ok(cs.OpenMemory(here)).handle;
  causes(() => machine.setLock(2, true), 'CARD_LOCK');
  causes(() => machine.setLock(2, false), 'CARD_UNLOCK');
  causes(() => machine.setBattery(2, 'low'), 'BATTERY_LOW');
  causes(() => machine.setBattery(2, 'dead'), 'BATTERY_DEAD');
  causes(() => cs.RegisterTimer({ handle, wait: 5 }), 'TIMER_EXPIRED');
  causes(() => cs.GetClientInfo({ handle }), 'CLIENT_INFO');
  causes(
    () => cs.ResetFunction(here),
    'RESET_REQUEST',
    'RESET_PHYSICAL',
    'CARD_READY',
    'CARD_RESET',
    'RESET_COMPLETE',
  );
  ok(cs.RegisterMTD({ ...here, attributes: { erase: true } }));
  const queue = EraseQueue.create(1);
  queue.put(0, { handle: area, offset: 0, size: 0x1000 });
  causes(() => cs.RegisterEraseQueue({ handle, queue }), 'MTD_REQUEST', 'ERASE_COMPLETE');
  causes(() => machine.setWriteProtect(2, true), 'WRITE_PROTECT');
  ok(cs.CloseMemory({ handle: area }));
  causes(
    () => cs.RequestExclusive(here),
    'EXCLUSIVE_REQUEST',
    'CARD_REMOVAL',
    'CARD_INSERTION',
    'EXCLUSIVE_COMPLETE',
  );
  causes(() => machine.pressEject(2), 'EJECTION_REQUEST', 'CARD_REMOVAL', 'EJECTION_COMPLETE');
  causes(() => machine.undock(), 'SS_UPDATED');
  causes(() => machine.suspend(), 'PM_SUSPEND');
  causes(() => machine.resume(), 'PM_RESUME', 'PM_RESUME');
  causes(() => machine.insert(0, stockCard('modem')), 'CARD_INSERTION');
  enable(made);
  causes(() => machine.ring(0), 'REQUEST_ATTENTION');

  expect([...heard].sort((a, b) => a - b)).toEqual(CODES);
});
