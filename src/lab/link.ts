// A scenario as a URL fragment. The fragment never reaches a server, so a static site can serve every link.
import { formatSize } from '../trace/format.ts';
import { LabError, within } from './files/errors.ts';
import { LIMITS } from './files/limits.ts';
import { pack, unpack } from './files/packing.ts';
import { readScenario, type Scenario } from './scenario.ts';

const VERSION = 1;
const PREFIX = /(?:^|#)scenario(\d+)=/;

/** "#scenario1=" and the scenario, deflated, in URL-safe base64. */
export function writeLink(scenario: Scenario): string {
  const bytes = new TextEncoder().encode(JSON.stringify(scenario));
  if (bytes.length > LIMITS.linkBytes) {
    const sizes = `${formatSize(bytes.length)}, and a link holds ${formatSize(LIMITS.linkBytes)}`;
    throw new LabError(`this scenario is ${sizes}; save it as a file instead`);
  }
  return `#scenario${VERSION}=${pack(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

/** Takes a whole URL or its fragment. Undefined if it carries no scenario. */
export function readLink(link: string): Scenario | undefined {
  const match = PREFIX.exec(link);
  if (!match) return undefined;
  const bytes = within('the link', () => {
    if (Number(match[1]) !== VERSION) {
      throw new LabError(
        `it is version ${match[1]}, from a newer PC Card Lab; this one reads version ${VERSION}`,
      );
    }
    const packed = link.slice(match.index + match[0].length);
    return unpack(packed.replaceAll('-', '+').replaceAll('_', '/'), LIMITS.linkBytes);
  });
  return readScenario(bytes, 'the link');
}
