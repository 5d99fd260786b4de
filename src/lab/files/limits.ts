const MB = 2 ** 20;

/** What a file or link may ask of us. docs/card-files.md and docs/scenarios.md state the same figures. */
export const LIMITS = {
  /** A card file, scenario or image. */
  fileBytes: 384 * MB,
  /** One card's contents, unpacked. */
  contentsBytes: 256 * MB,
  /** All the cards of a scenario together. */
  scenarioBytes: 1024 * MB,
  /** A link's scenario, unpacked. */
  linkBytes: 16 * MB,
  /** In characters. A card's description is one line; a scenario's may be ten times as long. */
  title: 200,
  description: 400,
  /** Bytes spelled in hex, such as a CIS: room for a megabyte with spaces. */
  hexCharacters: 3 * MB,
  nesting: 32,
  /** In hours, which keeps a time in nanoseconds exact. */
  hours: 1000,
  adapters: 16,
  cards: 256,
  inputs: 100_000,
  expectations: 1000,
  /** One driver of a user's: its files, and the characters in each. */
  sourceFiles: 32,
  sourceCharacters: 200_000,
  /** A DOS program's file. */
  programBytes: 4 * MB,
} as const;
