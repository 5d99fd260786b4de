// What must hold of the pool and the adapters between any two steps.
import assert from 'node:assert/strict';
import { grantsOf, POOLS, routesOf } from './inside.ts';

const endOf = ({ base, size }) => base + size;
const covers = (range, address) => address >= range.base && address < endOf(range);

/** A card that decodes 10 to 15 address lines answers again and again. */
function clash(kind, a, b) {
  const periodOf = ({ lines = 16 }) =>
    kind !== 'io' ? 2 ** 33 : lines >= 10 && lines < 16 ? 2 ** lines : 2 ** 16;
  const period = Math.min(periodOf(a), periodOf(b));
  const ahead = (from, to) => (((to.base - from.base) % period) + period) % period;
  return ahead(a, b) < a.size || ahead(b, a) < b.size;
}

/** The functions of one card have one IREQ# pin between them. */
const samePin = (kind, a, b) => kind === 'irq' && a.client && b.client && a.socket === b.socket;

function checkOwners(grants) {
  for (const kind of POOLS) {
    grants[kind].forEach((a, index, all) => {
      assert(a.client || kind === 'irq', `Card Services kept ${kind} after a call`);
      for (const b of all.slice(0, index)) {
        const shared = (a.sharing !== 'exclusive' && a.sharing === b.sharing) || samePin(kind, a, b);
        assert(shared || !clash(kind, a, b), `some ${kind} has two owners`);
      }
    });
  }
}

function checkLedger({ ledger }, grants) {
  const left = Object.fromEntries(
    POOLS.map((kind) => [
      kind,
      grants[kind].filter(({ client }) => client && ledger.find('client', client.handle)),
    ]),
  );
  for (const { client, args, ranges } of ledger.items) {
    for (const { kind, base, size } of ranges) {
      const index = left[kind].findIndex(
        (grant) =>
          grant.client.handle === client.handle &&
          grant.socket.number === args.socket &&
          grant.base === (base ?? grant.base) &&
          grant.size === size,
      );
      assert(index >= 0, `the pool has forgotten ${kind} that a client was given`);
      left[kind].splice(index, 1);
    }
  }
  for (const kind of POOLS)
    assert(left[kind].length === 0, `the pool holds ${kind} for a client that has none`);
}

function checkRegisters({ connectors, core, ledger, hands }, grants) {
  for (const [number, connector] of connectors.entries()) {
    if (hands.staleWirings.has(core.sockets[number].wiring)) continue;
    const routes = routesOf(connector);
    for (const { kind, base, size } of routes) {
      const own = grants[kind].filter(({ socket }) => socket?.number === number);
      const granted = (address) => own.some((grant) => covers(grant, address));
      assert(granted(base) && granted(base + size - 1), `an adapter decodes ${kind} that nobody holds`);
    }
    // An adapter turns a socket off by itself when the card goes.
    const { card, phase } = core.sockets[number];
    if (!card || phase !== 'ready' || !connector.reachable?.usable) continue;
    for (const { args, ranges, card: held } of ledger.items) {
      for (const { kind, base, size } of held === card ? ranges : []) {
        const configured = ledger.at('ReleaseConfiguration', args)?.card === card;
        const open = kind === 'io' ? configured : kind === 'memory' && args.attributes.enabled;
        const routed = (address) => routes.some((route) => route.kind === kind && covers(route, address));
        assert(
          !open || (routed(base) && routed(base + size - 1)),
          `a client's ${kind} does not reach the card in socket ${number}`,
        );
      }
    }
  }
}

export function checkResources(storm) {
  const grants = Object.fromEntries(POOLS.map((kind) => [kind, grantsOf(storm.core, kind)]));
  checkOwners(grants);
  checkLedger(storm, grants);
  checkRegisters(storm, grants);
}

/** With no event pending, everybody must know the truth and have had every answer. */
export function checkAtRest({ connectors, core, ledger }) {
  for (const [number, { seated }] of connectors.entries()) {
    const { attached, card, phase } = core.sockets[number];
    if (!attached) continue;
    assert.equal(
      card?.usable || phase === 'failed',
      seated,
      `Card Services is wrong about a socket that is ${phase}`,
    );
    for (const { last } of ledger.clients)
      assert(card || last.cardDetect?.[number] !== 'CARD_INSERTION', 'a client missed CARD_REMOVAL');
  }
  for (const { owed } of ledger.clients)
    assert(owed.length === 0, `${owed[0]?.event.split(' ')[0]} never came`);
}
