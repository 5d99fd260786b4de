export type Method = (...args: unknown[]) => unknown;

/** A stand-in for `target` whose methods are those that `wrap` makes of its own, each once. */
export function intercept<T extends object>(target: T, wrap: (name: string, method: Method) => Method): T {
  const wrapped = new Map<string | symbol, Method>();
  return new Proxy(target, {
    get(_target, name): unknown {
      const known = wrapped.get(name);
      if (known) return known;
      const value: unknown = Reflect.get(target, name);
      if (typeof value !== 'function') return value;
      const method = wrap(String(name), value.bind(target));
      wrapped.set(name, method);
      return method;
    },
  });
}
