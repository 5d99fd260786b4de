// The adapters that a machine can have, and those that this one has.
import { computed } from '@preact/signals';
import { inspectedSocket } from '../inspector/socket-picker.tsx';
import { scenario } from '../state/machine.ts';

export const ADAPTERS: Readonly<Record<string, { name: string; summary: string }>> = {
  i82365: { name: '82365', summary: 'Intel’s 82365SL on ISA, which the others copy: two 5 V sockets.' },
  pd6722: { name: 'PD6722', summary: 'Cirrus’s CL-PD6722 on ISA. It adds 3.3 V, finer timing and DMA.' },
  yenta: {
    name: 'CardBus',
    summary: 'A CardBus bridge on PCI. It takes 32-bit cards as well as 16-bit ones.',
  },
  dock: {
    name: 'Dock',
    summary:
      'Our own design, not a real chip: two more sockets with motors and latches, which come and go while the machine runs.',
  },
};

export const adapterIds = computed(() => scenario.value.machine?.adapters ?? ['i82365']);

/** Every adapter has two sockets. */
export const fitted = computed(() =>
  adapterIds.value.map((id, index) => ({
    name: ADAPTERS[id]?.name ?? id,
    sockets: [2 * index, 2 * index + 1] as const,
  })),
);

/** The adapter of the inspected socket, so it follows the selection. */
export const shownAdapter = computed(() => fitted.value[inspectedSocket.value >> 1] ?? fitted.value[0]);
