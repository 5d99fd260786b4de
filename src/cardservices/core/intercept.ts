export type Method = (...args: unknown[]) => unknown;

/** A stand-in for `target` whose methods are those that `wrap` makes of its own, each once. */
export function intercept<T extends object>(target: T, wrap: (name: string, method: Method) => Method): T {
  // A method stays on the stand-in once it is made, since a Proxy at every call would cost as much as a bus cycle.
  const standIn: T = Object.create(
    new Proxy(target, {
      get(_target, name): unknown {
        const value: unknown = Reflect.get(target, name);
        if (typeof value !== 'function') return value;
        const method = wrap(String(name), value.bind(target));
        // Configurable, or a Proxy around this stand-in could not answer with another method.
        Object.defineProperty(standIn, name, { value: method, configurable: true });
        return method;
      },
    }),
  );
  return standIn;
}
