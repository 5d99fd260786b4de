import { describe, expect, it } from 'vitest';
import { services } from '../../../src/lab/inputs/call.ts';
import { Session } from '../../../src/lab/session.ts';
import { draftFrom, FRESH, followersOf, prepare } from '../../../src/ui/call/draft.ts';

const named = (name) => services.find((service) => service.name === name);

/** Fills a form from a result, as the "Then" buttons do, and calls. */
function call(session, name, from = {}, typed = {}, handle = from.handle) {
  const service = named(name);
  const draft = { ...FRESH, ...draftFrom(service.packet, from), ...typed };
  const prepared = prepare(service, draft, service.handle?.in && handle);
  expect(prepared.problem).toBeUndefined();
  return session.apply(prepared.input);
}

describe('a call’s form', () => {
  it('can send every service as it first stands, and does send the bytes that it shows', () => {
    const session = new Session({ drivers: [] });
    for (const service of services) {
      const { input, packet, problem } = prepare(service, FRESH, service.handle?.in && 0);
      expect(problem, service.name).toBeUndefined();
      session.apply(input);
      const record = session.hardware.trace.records.findLast(({ name }) => name === service.name);
      // A refusal leaves the packet as it came.
      if (record.status !== 'SUCCESS')
        expect(record.packet ?? [], service.name).toEqual([...packet].slice(0, 320));
    }
  });

  it('lays RegisterClient out as 5.37 does', () => {
    const draft = {
      attributes: { ioClient: true, mtd: false },
      eventMask: { cardDetect: true },
      version: '0x0210',
    };
    const { packet } = prepare(named('RegisterClient'), draft, undefined);
    expect([...packet]).toEqual([0x04, 0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x10, 0x02]);
  });

  it.each([
    ['GetStatus', { socket: '3E0' }, /socket.*hex such as/],
    ['GetStatus', { socket: '256' }, /socket.*0 to 255/],
    ['WriteMemory', { buffer: 'CAF' }, /buffer.*hex/],
    ['ConfigureFunction', { configuration: '{' }, /^configuration: /],
  ])('names the field that is wrong in %s %j', (name, draft, words) => {
    expect(prepare(named(name), draft, undefined).problem).toMatch(words);
  });

  it.each([
    ['Tuple', 'modem', (result) => result.cisOffset],
    ['Region', 'mixed', (result) => result.cardOffset],
    ['Client', 'modem', (result) => result.handle],
  ])('walks each %s as the typed API does', (what, card, key) => {
    const session = new Session();
    session.apply({ do: 'insert', card });
    const walk = (first, next) => {
      const found = [];
      for (let item = first; item.ok && found.length < 50; item = next(item)) found.push(key(item));
      return found;
    };
    const cs = session.machine.client('reference');
    const expected = walk(cs[`GetFirst${what}`]({ desiredTuple: 0xff }), cs[`GetNext${what}`]);
    const [{ name }] = followersOf(named(`GetFirst${what}`)).filter((each) => /Next/.test(each.name));
    expect(expected.length).toBeGreaterThan(1);
    expect(walk(call(session, `GetFirst${what}`), (item) => call(session, name, item))).toEqual(expected);
  });

  it('carries a configuration from InquireConfiguration to ConfigureFunction', () => {
    const session = new Session({ drivers: [] });
    session.apply({ do: 'insert', card: 'modem' });
    const { handle } = call(session, 'RegisterClient', {}, { attributes: { ioClient: true } });
    const entry = call(session, 'InquireConfiguration', {}, { requestType: 'first' });
    expect(call(session, 'ConfigureFunction', entry, {}, handle).status).toBe('SUCCESS');
  });
});
