/** A press that moves less than this many pixels is a click. */
const SLOP = 6;

interface Handlers {
  move(event: PointerEvent): void;
  /** `event` is undefined if the drag was called off. */
  end(event: PointerEvent | undefined): void;
}

/** Follows a press as a drag, by mouse, pen or touch. Escape calls it off. */
export function followDrag(press: PointerEvent, { move, end }: Handlers): void {
  if (press.button !== 0) return;
  const pressed = new AbortController();
  const { signal } = pressed;
  let dragging = false;

  function finish(event: PointerEvent | undefined): void {
    pressed.abort();
    if (!dragging) return;
    // A drag that ends where it began must not count as a click as well.
    addEventListener('click', (click) => click.stopPropagation(), {
      capture: true,
      signal: AbortSignal.timeout(0),
    });
    end(event);
  }

  function onMove(event: PointerEvent): void {
    dragging ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > SLOP;
    if (dragging) move(event);
  }

  addEventListener('pointermove', onMove, { signal });
  addEventListener('pointerup', finish, { signal });
  addEventListener('pointercancel', () => finish(undefined), { signal });
  addEventListener('keydown', ({ key }) => key === 'Escape' && finish(undefined), { signal });
}
