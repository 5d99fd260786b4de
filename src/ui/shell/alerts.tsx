import type { JSX } from 'preact';
import { IconButton } from '../components/controls.tsx';
import { failure, notice } from '../state/notices.ts';

export function Alerts(): JSX.Element {
  return (
    <div class="alerts">
      {failure.value !== undefined && (
        <div class="alert" role="alert">
          <p>
            <strong>The machine has stopped.</strong> {failure.value}
          </p>
          <button type="button" class="button" onClick={() => location.reload()}>
            Start again
          </button>
        </div>
      )}
      {notice.value !== undefined && (
        <div class="alert" role="alert">
          <p>{notice.value}</p>
          <IconButton
            icon="close"
            label="Dismiss"
            onClick={() => {
              notice.value = undefined;
            }}
          />
        </div>
      )}
    </div>
  );
}
