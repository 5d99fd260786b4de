import { computed, effect, type ReadonlySignal, signal } from '@preact/signals';

const THEME_KEY = 'pccard-lab.theme';

function media(query: string): ReadonlySignal<boolean> {
  const list = matchMedia(query);
  const matches = signal(list.matches);
  list.addEventListener('change', () => {
    matches.value = list.matches;
  });
  return matches;
}

/** A browser may forbid storage, and then the choice lasts for this visit only. */
export function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

export const reducedMotion = media('(prefers-reduced-motion: reduce)');

const systemDark = media('(prefers-color-scheme: dark)');
const chosen = signal(withStorage((storage) => storage.getItem(THEME_KEY)));

export const theme = computed(() => {
  const choice = chosen.value;
  if (choice === 'light' || choice === 'dark') return choice;
  return systemDark.value ? 'dark' : 'light';
});

export function toggleTheme(): void {
  const next = theme.value === 'dark' ? 'light' : 'dark';
  chosen.value = next;
  withStorage((storage) => storage.setItem(THEME_KEY, next));
}

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});

function measureRem(): number {
  return Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
}

/** The root font size in pixels, which canvases and virtual lists scale by. */
export const rem = signal(measureRem());
for (const event of ['load', 'resize']) {
  addEventListener(event, () => {
    rem.value = measureRem();
  });
}
