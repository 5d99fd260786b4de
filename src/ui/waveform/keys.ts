/** The waveform's own keys, for when it has the focus. `pan` is a share of its width. */
export const WAVEFORM_KEYS: Readonly<Record<string, { label: string; zoom?: number; pan?: number }>> = {
  w: { label: 'Zoom in', zoom: 1.6 },
  s: { label: 'Zoom out', zoom: 1 / 1.6 },
  a: { label: 'Pan to earlier', pan: -0.2 },
  d: { label: 'Pan to later', pan: 0.2 },
  f: { label: 'Fit the selection' },
};
