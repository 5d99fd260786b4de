import type { Scenario } from '../../lab/scenario.ts';

/** The browser reads the blob after the click has returned. */
const URL_LIFE_MS = 60_000;

/** Offers a file, named after a title, and returns that name. */
export function download(blob: Blob, title: string, ending: string): string {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['untitled'];
  const link = document.createElement('a');
  link.download = words.join('-').slice(0, 60) + ending;
  link.href = URL.createObjectURL(new Blob([blob], { type: 'application/octet-stream' }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), URL_LIFE_MS);
  return link.download;
}

/** Needs no worker, so that work can be saved even when the machine has stopped. */
export function downloadScenario(scenario: Scenario): string {
  const text = `${JSON.stringify(scenario, undefined, 2)}\n`;
  return download(new Blob([text]), scenario.title ?? 'pccard-lab', '.scenario.json');
}
