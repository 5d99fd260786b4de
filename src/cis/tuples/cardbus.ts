/** The tuples that only a CardBus card has. */
import { sizeText } from '../text.ts';
import { entrySubtuples, IRQ, index, lastIndex, moreBytes, supplies, supplyCount } from './configuration.ts';
import { field, flag, hint, present, record, reserved, when } from './record.ts';
import { bitSet, choice, hexUint, scaled, uint } from './values.ts';

const BARS = ['BAR 1', 'BAR 2', 'BAR 3', 'BAR 4', 'BAR 5', 'BAR 6', 'expansion ROM'];
const cardBusSpace = choice(3, ['configuration', ...BARS]);

export const CARDBUS_POINTER = {
  space: field('Space', cardBusSpace),
  offset: field('Offset', scaled(hexUint(25, 2), 8)),
  image: field('ROM image', uint(4), 0),
};

export const BAR = {
  bar: field('Register', cardBusSpace),
  reservedBit: reserved(1),
  io: flag('I/O space'),
  prefetchable: flag('Prefetchable'),
  cacheable: flag('Cacheable'),
  below1Mb: flag('Map below 1 MB'),
  reserved: reserved(8),
  size: field('Size', uint(32, sizeText)),
};

export const CONFIG_CB = {
  sizes: hint('Field sizes', 8, () => 3),
  ...lastIndex,
  status: field('Status registers', record(CARDBUS_POINTER)),
};

const CARDBUS_AUDIO = record({
  binary: flag('Binary'),
  pwm: flag('PWM'),
  reserved: reserved(5),
  ...moreBytes,
});

const CARDBUS_MISC = record({
  busMaster: flag('Bus master'),
  writeAndInvalidate: flag('Write and invalidate'),
  paletteSnoop: flag('VGA palette snoop'),
  parity: flag('Parity response'),
  waitCycles: flag('Wait cycle control'),
  serr: flag('SERR#'),
  fastBackToBack: flag('Fast back-to-back'),
  $audio: present('Has an audio byte', 'audio'),
  audio: when('$audio', field('Audio', CARDBUS_AUDIO)),
});

const barMask = bitSet(8, ['', ...BARS]);

export const CFTABLE_ENTRY_CB = {
  ...index,
  reserved: reserved(1),
  $supplies: supplyCount,
  reservedTiming: reserved(1),
  $io: present('Has I/O', 'ioBars'),
  $irq: present('Has an interrupt', 'irq'),
  $memory: present('Has memory', 'memoryBars'),
  reservedMemory: reserved(1),
  $misc: present('Has features', 'misc'),
  ...supplies,
  ioBars: when('$io', field('I/O', barMask)),
  irq: when('$irq', field('Interrupt', IRQ)),
  memoryBars: when('$memory', field('Memory', barMask)),
  misc: when('$misc', field('Features', CARDBUS_MISC)),
  ...entrySubtuples,
};
