/** The terms that lessons may mark, each with a definition that needs no other. */
export const GLOSSARY: Readonly<Record<string, string>> = {
  adapter:
    'The chip between the computer and its sockets. It switches their power and passes reads and writes on.',
  'attribute memory':
    "A card's second address space, which holds its description and its settings. Only even addresses are used.",
  'base address register':
    'A register of a CardBus card that holds the address at which one piece of its memory or ports answers. BAR for short.',
  'bus cycle': 'One read or write, from the address going out to the data being taken.',
  BVD: 'Battery voltage detect: two pins on which a memory card says whether its battery is good, low or dead.',
  callback: 'A function that a client hands to Card Services, to be called whenever something happens.',
  CardBus: 'The 32-bit kind of PC Card. It has the same connector, and speaks the PCI bus through it.',
  'card detect':
    'Two short pins, one at each end of the connector. Both are grounded only when a card is fully in.',
  'Card Services':
    'The software that looks after cards for all drivers: it powers them, shares out resources and passes on news.',
  CIS: "Card Information Structure: a card's description of itself, stored on the card as a list of tuples.",
  client: 'Any program that has registered with Card Services. Usually it is a driver.',
  'common memory': "A card's main address space, where a memory card keeps your data.",
  configuration:
    'One way for a card to work: its voltages, ports and interrupt. A card lists the ones it can manage.',
  debounce: 'To wait until a contact has stopped rattling before believing it.',
  dock: 'A desk stand that a portable computer plugs into, to gain more sockets and connectors. This one is our own design.',
  'erase block': 'The smallest part of a flash memory that can be erased.',
  event: 'A piece of news that Card Services gives to a client, such as CARD_INSERTION.',
  'event mask': 'A set of switches with which a client chooses the events that it wants.',
  'exclusive use': 'One client has a card to itself, and the others are told that it has gone.',
  finding: 'A broken rule that the lab has noticed, shown with the record at fault.',
  flash:
    'Memory that keeps its data with no power. Writing can turn a 1 into a 0; only erasing turns it back.',
  handle:
    'A number that Card Services gives out to stand for something, such as a client or a window. Later calls quote it.',
  hex: 'Base 16, written here with an h: 10h is sixteen. Each digit stands for four bits.',
  interrupt: 'A signal that makes the processor drop what it is doing and attend to a device.',
  IRQ: "One of the computer's 16 numbered interrupt lines.",
  'little-endian': 'Low byte first: the bytes 34h 12h make the number 1234h.',
  MTD: 'Memory Technology Driver: a client that knows how to write and erase one family of memory chips.',
  port: 'An address in the I/O space, which is apart from memory. Devices keep their registers there.',
  READY: 'A pin that a card holds low while it is busy.',
  record: 'One line of the trace: something that happened, with its time and its cause.',
  register: 'A byte inside a chip. Writing it changes what the chip does; reading it tells how things stand.',
  RESET: 'A pin that puts a card back in its starting state, and holds it there until it is released.',
  resource:
    'Something that the computer has few of and a card needs: ports, interrupt lines, memory addresses.',
  service: 'One of the things that a client can ask Card Services to do, such as RequestIO.',
  socket: 'The slot that a card goes into, with its 68 pins.',
  'Socket Services':
    'The thin layer of software that knows one kind of adapter, so that Card Services need know none.',
  SRAM: 'Fast memory that forgets without power. A card of it has a small battery for when it is out of the socket.',
  suspend: 'To put the computer to sleep. Its sockets usually lose their power.',
  trace: 'The list of all that has happened in the machine, in order.',
  tuple: 'One entry in the CIS: a byte for its kind, a byte for its length, then its data.',
  Vcc: "A card's main power supply.",
  Vpp: 'A second supply, which some flash chips need raised to 12 V while they are written or erased.',
  'wait state': 'One more tick of the bus clock, added to a read or write to give a slow device time.',
  window: "A range of the computer's addresses that the adapter passes through to a card.",
  'write protect': 'A switch on a memory card that stops its contents from being changed.',
};
