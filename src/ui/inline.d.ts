// See scripts/inline.ts.
declare module '*?script' {
  const text: string;
  export default text;
}

declare module '*first-look.ts?value' {
  const look: import('./present.ts').Look;
  export default look;
}
