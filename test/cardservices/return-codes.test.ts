// Every return code that a service's section lists is produced here, or declared unreachable with a reason.
// Each file in refusals/ exports { Service: { STATUS: (rig) => () => result } }: the outer function sets the
// scene and the inner one makes the call, which must leave everything as it was.
import { describe, expect, it } from 'vitest';
import { SERVICES } from '../../src/cardservices/table.ts';
import { Status } from '../../src/socketservices/status.ts';
import { adapterState, ms, rig, stateOf } from './support.ts';

const files = Object.values(import.meta.glob('./refusals/*.ts', { eager: true, import: 'default' }));

const everything = (machine) => [stateOf(machine), adapterState(machine)];

function illegalLength({ lengths }) {
  return 'atLeast' in lengths ? lengths.atLeast - 1 : Math.max(...lengths) + 1;
}

describe.each(SERVICES)('$name', (service) => {
  const own = Object.assign({}, ...files.map((cases) => cases[service.name]));
  const generic = 'BAD_ARG_LENGTH';

  it('has a case or a reason for each code of its section', () => {
    const missing = service.returns.filter(
      (status) => status !== generic && !own[status] && !service.unreachable?.[status],
    );
    expect(missing).toEqual([]);
  });

  if (service.returns.includes(generic) && !service.unreachable?.[generic]) {
    it(`gives ${generic}`, () => {
      const packet = new Uint8Array(illegalLength(service));
      expect(rig().machine.cardServices(service.code, 0, null, packet).status).toBe(Status[generic]);
    });
  }

  for (const [status, prepare] of Object.entries(own)) {
    it(`gives ${status} with a reason, and changes nothing`, () => {
      const bench = rig(prepare.machine);
      const call = prepare(bench);
      bench.machine.run(0);
      const before = everything(bench.machine);
      const heard = bench.events.length;
      const result = call();
      expect(result.status).toBe(status);
      expect(result.reason).toMatch(/\w+ \w+/);
      if (/^(READ|WRITE)_FAILURE$/.test(status)) return;
      bench.machine.run(ms(1));
      expect(everything(bench.machine)).toEqual(before);
      expect(bench.events.slice(heard).filter((event) => event.name !== 'MTD_REQUEST')).toEqual([]);
    });
  }
});
