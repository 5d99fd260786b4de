import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { CardState } from '../../trace/state.ts';
import { AdapterBar, AdapterButton } from '../adapters/bar.tsx';
import { shownAdapter } from '../adapters/fitted.ts';
import { drawLatch, mechanismLamps } from '../adapters/mechanism.tsx';
import { useSize } from '../components/use-size.ts';
import { Canvas } from '../draw/canvas.tsx';
import type { Painter } from '../draw/painter.ts';
import { palette } from '../draw/palette.ts';
import { reducedMotion, rem } from '../state/appearance.ts';
import { playback, selected, sockets, stateAt, timeline } from '../state/store.ts';
import { originOf } from '../trace/lanes.ts';
import { dropSocket } from '../tray/drag.tsx';
import { BayControls, pulled } from './bay-controls.tsx';
import { drawBay } from './draw-bay.ts';
import { drawCard } from './draw-card.ts';
import { drawSignal, drawStack } from './draw-stack.ts';
import { type BenchLayout, layOutBench, STACK } from './layout.ts';
import { Tween } from './tween.ts';
import { lampsOf } from './words.ts';
import './bench.css';

/** How far a card slides, in drawing units, and how long it takes. */
const SLIDE = 90;
const SLIDE_MS = 520;
const SIGNAL_MS = 450;
/** How far in a card is that waits at the mouth of a socket with a motor. */
const AT_MOUTH = 0.78;
/** Smaller than this, the bench shows one adapter's sockets at a time. */
const LEGIBLE_SCALE = 0.85;

/** What the last frames drew, so that the next can carry on from there. */
interface Motion {
  /** By socket. `seated` runs from 0, out of sight, to 1; `card` outlives its ejection while it slides away. */
  readonly slides: Map<number, { seated: Tween; card: CardState }>;
  readonly signal: Tween;
  signalId: number;
}

export function Bench(): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const size = useSize(element);
  const [motion] = useState<Motion>(() => ({ slides: new Map(), signal: new Tween(), signalId: 0 }));
  const layOut = (shown: readonly number[]): BenchLayout => {
    const plans = shown.map((socket) => ({ socket, motorised: !!stateAt(`socket.${socket}.mechanism`) }));
    return layOutBench(size, plans, rem.value / 12);
  };
  const whole = layOut(sockets.value);
  const fits = whole.scale >= LEGIBLE_SCALE;
  const layout = fits ? whole : layOut(shownAdapter.value?.sockets ?? []);
  const adapterBar = layout.bars.find(({ layer }) => layer === 'adapter');
  const colors = palette.value;
  const record = selected.value;
  const cause = record && timeline.shownCause(record, playback.detail.value);
  const signal = record && { record, from: originOf(record, cause).layer };
  const clients = stateAt('cs.clients')?.map(({ name }) => name) ?? [];
  const pace = reducedMotion.value ? 0 : 1;
  const signalMs = pace * Math.min(SIGNAL_MS, playback.playing ? playback.dwellMs * 0.7 : SIGNAL_MS);
  const belowStack = record && !STACK.some(({ layer }) => layer === record.layer);
  const bays = layout.bays.map((bay) => {
    const { socket } = bay;
    const mechanism = stateAt(`socket.${socket}.mechanism`);
    const pins = stateAt(`socket.${socket}.pins`);
    const lit = belowStack && record.socket === socket ? colors[record.layer] : undefined;
    return {
      bay,
      mechanism,
      card: stateAt(`socket.${socket}.card`) ?? mechanism?.mouth,
      lamps: [...(pins ? lampsOf(pins) : []), ...mechanismLamps(mechanism)],
      glow: dropSocket.value === socket ? colors.accent : lit,
      pull: pulled.value?.socket === socket ? Math.min(0.6, pulled.value.distance / layout.scale / SLIDE) : 0,
    };
  });

  function draw(painter: Painter, nowMs: number): boolean {
    const wired = bays.flatMap(({ bay, mechanism }) => (mechanism?.docked === false ? [] : bay));
    drawStack(painter, colors, layout, clients, signal, wired);
    for (const { bay, lamps, glow } of bays) drawBay(painter, colors, bay, lamps, glow);
    // A socket that comes back into view must not replay what happened while it was out of it.
    for (const socket of motion.slides.keys())
      if (!bays.some(({ bay }) => bay.socket === socket)) motion.slides.delete(socket);
    for (const { bay, card, pull, mechanism } of bays) {
      const known = motion.slides.get(bay.socket);
      const slide = known ?? { seated: new Tween(), card: null };
      motion.slides.set(bay.socket, slide);
      slide.card = card ?? slide.card;
      const depth = mechanism?.mouth ? AT_MOUTH : 1;
      slide.seated.aim(card ? depth - pull : 0, nowMs, !known || (card && pull) ? 0 : pace * SLIDE_MS);
      const seated = slide.seated.valueAt(nowMs);
      if (!slide.card || seated === 0) continue;
      painter.layer(Math.min(1, seated * 2.5));
      drawCard(painter, { ...bay.seat, x: bay.seat.x - (1 - seated) * SLIDE }, slide.card);
      if (mechanism?.locked) drawLatch(painter, colors, bay.seat);
    }
    if (signal && (!belowStack || signal.record.socket !== undefined)) {
      if (signal.record.id !== motion.signalId) motion.signal.restart(0, 1, nowMs, signalMs);
      motion.signalId = signal.record.id;
      painter.layer();
      drawSignal(painter, colors, layout, signal, motion.signal.valueAt(nowMs));
    }
    return (
      motion.signal.movingAt(nowMs) ||
      [...motion.slides.values()].some(({ seated }) => seated.movingAt(nowMs))
    );
  }

  return (
    <section class="panel bench" aria-label="Bench">
      <AdapterBar oneAtATime={!fits} />
      <div ref={element} class="bench-top">
        <Canvas size={size} scale={layout.scale} draw={draw} />
        <div class="bench-controls" style={{ scale: String(layout.scale) }}>
          {adapterBar && <AdapterButton bar={adapterBar.rect} />}
          {layout.bays.map((bay) => (
            <BayControls key={bay.socket} socket={bay.socket} bay={bay} />
          ))}
        </div>
      </div>
    </section>
  );
}
