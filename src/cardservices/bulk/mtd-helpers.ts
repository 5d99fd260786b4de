/** The five MTD helper services (appendix E), for the length of one MTD_REQUEST. */

import { ms } from '../../emulator/host.ts';
import { CARD_SPACE, SBM } from '../../socketservices/handler.ts';
import { Refusal, type Result } from '../../socketservices/status.ts';
import { breach } from '../../trace/findings.ts';
import { formatDuration, formatSize, formatVolts, hex } from '../../trace/format.ts';
import type { Draft } from '../../trace/record.ts';
import { type Access, WindowAperture } from '../core/aperture.ts';
import type { InsertedCard } from '../core/card.ts';
import type { Core } from '../core/core.ts';
import { HandleTable } from '../core/handles.ts';
import type { Supplies } from '../core/socket.ts';
import type { MediaAccess, MtdHelpers } from './media-access-table.ts';

/** How long a raised Vpp takes to become stable. Assumed. */
const VPP_SETTLE = ms(1);
const UNIT = 0x1000;
const LARGEST_WINDOW = 1 << 20;

type Args<Name extends keyof MtdHelpers> = Parameters<MtdHelpers[Name]>[0];

export function accessFor({ attribute, speed }: MediaAccess): Access {
  return { space: attribute ? 'attribute' : 'common', speed, wide: !attribute };
}

/** What each socket's Vpp was before an MTD changed it. */
export class BorrowedVpp {
  readonly before = new WeakMap<InsertedCard, Supplies>();
  /** The latest MTDSetVpp on each card, which is to blame if Vpp stays up. */
  readonly setBy = new WeakMap<InsertedCard, Pick<Draft, 'client' | 'cause'>>();

  constructor(private readonly core: Core) {}

  /** Called when a card has no request left. An MTD that is cut short must not leave 12 V on. */
  giveBack(card: InsertedCard): void {
    const before = this.before.get(card);
    const { socket } = card;
    const { vcc, vpp1, vpp2 } = socket.supplies;
    if (!this.before.delete(card) || !before || card.gone || before.vcc !== vcc) return;
    if (vpp1 === before.vpp1 && vpp2 === before.vpp2) return;
    if (vpp1 !== vcc || vpp2 !== vcc) {
      const text = `The MTD left Vpp at ${formatVolts(Math.max(vpp1, vpp2))} after its request, so Card Services sets it back.`;
      this.core.trace.add({
        layer: 'cardservices',
        ...breach('vpp-left-on'),
        ...this.setBy.get(card),
        text,
        socket: socket.number,
      });
    }
    socket.setPower({ vpp1: before.vpp1, vpp2: before.vpp2 });
  }
}

export class Helpers implements MtdHelpers {
  private readonly windows = new HandleTable<WindowAperture>('mtdWindow');
  private open = true;

  constructor(
    private readonly core: Core,
    private readonly card: InsertedCard,
  ) {}

  close(): void {
    this.open = false;
    for (const window of this.windows.all()) {
      const text = `The MTD returned without releasing its window at ${hex(window.base)}, so Card Services closes it.`;
      this.core.trace.add({ ...this.draft('Window not released', '10.1'), kind: 'fault', text });
      window.close();
    }
  }

  MTDRequestWindow(args: Args<'MTDRequestWindow'>): ReturnType<MtdHelpers['MTDRequestWindow']> {
    return this.call('MTDRequestWindow', '10.3', (record) => {
      const wanted = args.size * UNIT;
      if (!Number.isInteger(args.size) || wanted < 0 || wanted > LARGEST_WINDOW) {
        throw new Refusal(
          'BAD_SIZE',
          `a window has up to ${LARGEST_WINDOW / UNIT} units of 4 KB, not ${args.size}`,
        );
      }
      const window = new WindowAperture(
        this.core,
        this.card,
        wanted ? 2 ** Math.ceil(Math.log2(wanted)) : LARGEST_WINDOW,
      );
      const { base, size } = window;
      try {
        if (size < wanted)
          throw new Refusal('OUT_OF_RESOURCE', `no ${formatSize(wanted)} of host memory is free`);
        window.reach(accessFor(args), 0);
      } catch (error) {
        window.close();
        throw error;
      }
      let handle = 0;
      this.windows.add((given) => {
        handle = given;
        return window;
      });
      record.text = `The MTD gets a window of ${formatSize(size)} at ${hex(base)}.`;
      return { handle, base, size: size / UNIT, alignedToSize: true };
    });
  }

  MTDModifyWindow(args: Args<'MTDModifyWindow'>): Result<object> {
    return this.call('MTDModifyWindow', '10.1', (record) => {
      const window = this.windows.get(args.handle);
      const { cardOffset } = args;
      if (!(cardOffset >= 0 && cardOffset < CARD_SPACE && cardOffset % window.size === 0)) {
        throw new Refusal(
          'BAD_OFFSET',
          `the card offset must be a multiple of ${formatSize(window.size)} below 64 MB, not ${hex(cardOffset)}`,
        );
      }
      const access = accessFor(args);
      window.reach(access, cardOffset);
      record.text = `The window at ${hex(window.base)} shows ${access.space} memory from ${hex(cardOffset)}.`;
      return {};
    });
  }

  MTDReleaseWindow({ handle }: Args<'MTDReleaseWindow'>): Result<object> {
    return this.call('MTDReleaseWindow', '10.2', (record) => {
      const window = this.windows.get(handle);
      this.windows.delete(handle);
      window.close();
      record.text = `The MTD gives back the window at ${hex(window.base)}.`;
      return {};
    });
  }

  MTDSetVpp({ vpp1, vpp2 }: Args<'MTDSetVpp'>): Result<object> {
    return this.call('MTDSetVpp', '10.4', (record) => {
      const { core, card } = this;
      core.checkStillThere(card);
      const was = card.socket.supplies;
      card.socket.setPower({ vpp1, vpp2 });
      const { before, setBy } = core.part(BorrowedVpp);
      setBy.set(card, { client: record.client, cause: core.trace.cause });
      if (!before.has(card)) before.set(card, was);
      const rises = vpp1 > was.vpp1 || vpp2 > was.vpp2;
      if (rises) core.wait(VPP_SETTLE, () => card.gone);
      core.checkStillThere(card);
      const levels =
        vpp1 === vpp2
          ? `Vpp to ${formatVolts(vpp1)}`
          : `Vpp1 to ${formatVolts(vpp1)} and Vpp2 to ${formatVolts(vpp2)}`;
      record.text = `Set ${levels}${rises ? `, and wait ${formatDuration(VPP_SETTLE)} for it to settle` : ''}.`;
      return {};
    });
  }

  MTDRDYMask({ enable }: Args<'MTDRDYMask'>): Result<object> {
    return this.call('MTDRDYMask', '10.5', (record) => {
      const { socket } = this.card;
      this.core.checkStillThere(this.card);
      socket.muted = enable ? socket.muted & ~SBM.RDYBSY : socket.muted | SBM.RDYBSY;
      socket.updateInterruptMask();
      record.text = enable ? 'Clients hear of READY again.' : 'Clients do not hear of READY for now.';
      return {};
    });
  }

  private draft(name: string, section: string): Draft {
    const client = this.core.notifier.running?.name;
    return {
      layer: 'cardservices',
      kind: 'call',
      name,
      text: '',
      section,
      client,
      socket: this.card.socket.number,
    };
  }

  private call<T extends object>(name: string, section: string, body: (record: Draft) => T): Result<T> {
    if (!this.open) throw new Error(`${name} may be called only during an MTD_REQUEST.`);
    return this.core.trace.span(this.draft(name, section), (record): Result<T> => {
      try {
        const result = body(record);
        record.status = 'SUCCESS';
        return { ok: true, status: 'SUCCESS', ...result };
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        record.status = error.status;
        record.text = `${error.status}: ${error.message}.`;
        return { ok: false, status: error.status, reason: error.message };
      }
    });
  }
}
