import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { plural } from '../../trace/format.ts';
import { IconButton, layerStyle } from '../components/controls.tsx';
import { followDrag } from '../components/drag.ts';
import { useSize } from '../components/use-size.ts';
import { Canvas, UNIT } from '../draw/canvas.tsx';
import { palette } from '../draw/palette.ts';
import { formatTime } from '../format.ts';
import { inspectedSocket, SocketPicker } from '../inspector/socket-picker.tsx';
import { rem } from '../state/appearance.ts';
import { playback, selected, stateAt, timeline } from '../state/store.ts';
import { Axis } from './axis.ts';
import { drawWaveform, HEADINGS } from './draw.ts';
import { WAVEFORM_KEYS } from './keys.ts';
import { MARKER_NAMES, Ruler } from './ruler.tsx';
import { type Scene, sceneOn, type Track, valueAt } from './scene.ts';
import { Viewer } from './viewer.ts';
import { cycleSentence, exactly, valueName } from './words.ts';
import './waveform.css';

/** The width of the names and values, in drawing units. */
const NAMES = 168;
/** A row's height. Rows close up before they begin to scroll. */
const ROW = { least: 15, usual: 20, most: 28 };

function Measure({ markers: [a = 0, b = 0] }: { markers: readonly number[] }): JSX.Element {
  const cycle = timeline.cycles.get(timeline.cycles.indexAt(Math.min(a, b)));
  const within = cycle && cycle.start <= Math.min(a, b) && Math.max(a, b) <= cycle.start + cycle.shape.ns;
  return (
    <output class="wave-measure" aria-label="From A to B" title="Click to place A; Shift+click to place B">
      <span class="muted">A to B </span>
      {exactly(Math.abs(b - a))}
      {within && a !== b && (
        <span class="muted">
          {' '}
          · {plural(Number((Math.abs(b - a) / cycle.shape.clockNs).toFixed(2)), 'clock')}
        </span>
      )}
    </output>
  );
}

function caption(from: number): string {
  const { dropped, keptFrom } = timeline.cycles;
  if (dropped > 0 && from < keptFrom) return `Bus cycles before ${formatTime(keptFrom)} were dropped.`;
  const cycle = playback.cycle.value;
  return cycle ? cycleSentence(cycle) : (selected.value?.text ?? '');
}

export function Waveform(): JSX.Element {
  const [viewer] = useState(() => new Viewer(timeline, playback));
  const [all, setAll] = useState(false);
  const body = useRef<HTMLDivElement>(null);
  const plot = useRef<HTMLDivElement>(null);
  const size = useSize(body);
  const scale = rem.value / UNIT;
  const width = Math.max(1, size.width / scale - NAMES);
  const [cursor, cycle, socket] = [playback.cursor.value, playback.cycle.value, inspectedSocket.value];
  const ready = size.width > 0;
  useLayoutEffect(() => {
    if (ready) viewer.follow(width);
  }, [ready, cursor, cycle?.start, timeline.cycles]);

  const axis = viewer.axis(width);
  const face = stateAt(`socket.${socket}.pins`)?.interface ?? 'memory';
  const sceneOf = (along: Axis): Scene => sceneOn(timeline, along, socket, face);
  const scene = sceneOf(axis);
  const room = all ? Infinity : Math.floor(size.height / scale / ROW.usual) - HEADINGS.length;
  const tracks = viewer.choose(scene.tracks, room);
  const rows = HEADINGS.length + tracks.length;
  const rowHeight = Math.max(ROW.least, Math.min(Math.floor(size.height / scale / rows), ROW.most));
  const height = Math.max(size.height / scale, rows * rowHeight);
  const markers = viewer.markers.value;
  const reading = markers[viewer.active.value] ?? 0;
  const picture = {
    axis,
    colors: palette.value,
    height,
    rowHeight,
    tracks,
    markers,
    bursts: scene.bursts,
    selected: cycle,
  };
  const time = playback.time.value;

  const xOf = ({ clientX }: MouseEvent): number =>
    (clientX - (plot.current?.getBoundingClientRect().left ?? 0)) / scale;

  function press(key: string): boolean {
    const action = WAVEFORM_KEYS[key];
    const now = viewer.axis(width);
    if (action?.pan) viewer.view.value = now.panned(action.pan * width);
    else if (action?.zoom) {
      viewer.view.value = now.zoomed(action.zoom, now.shows(reading) ? now.xOf(reading) : width / 2);
    } else if (action) viewer.fit(now);
    return action !== undefined;
  }

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    const { deltaX, deltaY, deltaMode, shiftKey } = event;
    const pixels = deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 2 * rem.value;
    const now = viewer.axis(width);
    viewer.view.value =
      shiftKey || Math.abs(deltaX) > Math.abs(deltaY)
        ? now.panned(((deltaX || deltaY) * pixels) / scale)
        : now.zoomed(2 ** ((-deltaY * pixels) / 240), xOf(event));
  }

  function onPointerDown(start: PointerEvent): void {
    const move = (event: PointerEvent): void => {
      viewer.view.value = axis.panned(xOf(start) - xOf(event));
    };
    followDrag(start, { move, end() {} });
  }

  /** A click on the two top rows selects a cycle, and one on a signal places a measuring cursor. */
  function onClick(event: MouseEvent): void {
    const track = tracks[Math.floor(event.offsetY / scale / rowHeight) - HEADINGS.length];
    if (track || event.shiftKey)
      viewer.place(Number(event.shiftKey), axis, xOf(event), track ? [track] : tracks);
    else playback.selectCycle(timeline.cycles.indexAt(axis.timeAt(xOf(event))));
  }

  // Read from close up, since the cursor may be out of sight or in a blur.
  const closeUp = sceneOf(new Axis(timeline, { left: reading, scale: 1 }, 1)).tracks;
  function readingOf(track: Track): string {
    const exact = closeUp.find(({ name }) => name === track.name);
    return valueName(track, exact ? valueAt(exact, reading) : (track.idle ?? null));
  }

  function describe(at: number): string {
    const edges = tracks
      .filter(({ clock, points }) => !clock && points.some((point) => point.time === at))
      .map((track) => `${track.name} ${valueName(track, valueAt(track, at))}`);
    return [exactly(at), ...edges].join(', ');
  }

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it hears the keys of the controls inside it
    <div
      class="wave"
      style={{ '--names': `${NAMES * scale}px`, '--row': `${rowHeight * scale}px` }}
      onKeyDown={(event) => {
        if (!event.ctrlKey && !event.metaKey && !event.altKey && press(event.key)) event.preventDefault();
      }}
    >
      <div class="toolbar">
        <SocketPicker />
        <IconButton
          icon="back"
          label="Previous bus cycle"
          shortcut="Shift+B"
          onClick={() => playback.step(-1, 'cycle')}
        />
        <IconButton
          icon="forward"
          label="Next bus cycle"
          shortcut="B"
          onClick={() => playback.step(1, 'cycle')}
        />
        <output class="wave-caption clip" aria-label="Selection" title={caption(axis.from)}>
          {caption(axis.from)}
        </output>
        <Measure markers={markers} />
        <IconButton icon="minus" label="Zoom out" shortcut="S" onClick={() => press('s')} />
        <IconButton icon="plus" label="Zoom in" shortcut="W" onClick={() => press('w')} />
        <button type="button" class="button" title="Fit the selection (F)" onClick={() => press('f')}>
          Fit
        </button>
        <label class="check" title="Signals that stand still are left out when there is no room">
          <input type="checkbox" checked={all} onChange={() => setAll(!all)} />
          All signals
        </label>
      </div>
      <div class="wave-head">
        <span class="wave-corner">
          <span>Signal</span>
          <span>at {MARKER_NAMES[viewer.active.value]}</span>
        </span>
        <Ruler
          axis={axis}
          origin={time}
          markers={markers}
          describe={describe}
          onDrag={(marker, event) => viewer.place(marker, axis, xOf(event), tracks)}
          onStep={(marker, direction) => viewer.stepMarker(marker, direction, axis, sceneOf)}
          onFocus={(marker) => {
            viewer.active.value = marker;
          }}
        />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and takes the keys that zoom and pan */}
      <section ref={body} class="wave-body" aria-label="Signals: W and S zoom, A and D pan" tabIndex={0}>
        <dl class="wave-names">
          {HEADINGS.map((heading) => (
            <div key={heading} class="muted" aria-hidden="true">
              <dt>{heading}</dt>
              <dd />
            </div>
          ))}
          {tracks.map((track) => (
            <div key={track.name} style={layerStyle(track.layer)}>
              <dt>{track.name}</dt>
              <dd class="mono">{readingOf(track)}</dd>
            </div>
          ))}
        </dl>
        {/* biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/noStaticElementInteractions: the toolbar and the flags do the same by keyboard */}
        <div
          ref={plot}
          class="wave-plot"
          style={{ height: `${height * scale}px` }}
          onWheel={onWheel}
          onPointerDown={onPointerDown}
          onClick={onClick}
        >
          <Canvas
            size={{ width: ready ? width * scale : 0, height: height * scale }}
            scale={scale}
            draw={(painter) => {
              drawWaveform(painter, {
                ...picture,
                cursor: time,
                causeOf: ({ cause }) => timeline.get(cause),
              });
              return false;
            }}
          />
        </div>
      </section>
    </div>
  );
}
