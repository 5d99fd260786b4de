import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Empty } from '../components/controls.tsx';
import { ask } from '../state/machine.ts';
import { messageOf } from '../state/notices.ts';

/** In characters: what mail and chat can be trusted to carry whole, and what every browser opens. */
const LINK_LENGTH = { safe: 8000, most: 1_000_000 };

async function makeLink(): Promise<string> {
  const link = new URL(await ask((machine) => machine.link()), location.href).href;
  if (link.length <= LINK_LENGTH.most) return link;
  const [length, most] = [link.length, LINK_LENGTH.most].map((count) => count.toLocaleString('en'));
  throw new Error(
    `it would be too long: ${length} characters, where browsers open ${most}; save it as a file instead`,
  );
}

async function copy(link: string): Promise<string> {
  try {
    await navigator.clipboard.writeText(link);
    return 'The link is on your clipboard.';
  } catch {
    return 'The browser did not let the lab copy the link. Select it below and copy it yourself.';
  }
}

export function Share(): JSX.Element {
  const [made, setMade] = useState<{ link?: string; said: string }>();
  useEffect(() => {
    makeLink().then(
      async (link) => setMade({ link, said: await copy(link) }),
      (error: unknown) => setMade({ said: `Cannot make a link: ${messageOf(error)}.` }),
    );
  }, []);
  if (!made) return <Empty>Making the link…</Empty>;
  const { link, said } = made;
  if (link === undefined) {
    return (
      <p class="callout bad" role="alert">
        {said}
      </p>
    );
  }
  return (
    <>
      <p role="status">
        <strong>{said}</strong>
      </p>
      <input
        class="field mono"
        aria-label="Link"
        readOnly
        value={link}
        onFocus={({ currentTarget }) => currentTarget.select()}
      />
      {link.length > LINK_LENGTH.safe && (
        <p class="callout warn">
          At {link.length.toLocaleString('en')} characters it may be too long for mail and chat. A saved file
          is safer.
        </p>
      )}
      <p class="muted">
        The link itself holds the whole session, with the contents of your cards. Nothing is sent to a server.
      </p>
    </>
  );
}
