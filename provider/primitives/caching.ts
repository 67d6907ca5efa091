// Caching and batching, so that many callers share one piece of work.

/** A function that computes its value once for each object, and keeps it no longer than that object lives. */
export function memoize<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, compute(key));
    return values.get(key) as Value;
  };
}

/** A map's value for a key, which is computed and stored if there is none. */
export function getOrInsert<Key, Value>(map: Map<Key, Value>, key: Key, compute: () => Value): Value {
  if (!map.has(key)) map.set(key, compute());
  return map.get(key) as Value;
}

/** Collects items, and runs one function for all of them when its owner calls `flush`. */
export class Batcher<Result> {
  /** The items that wait for the next flush. Each `add` and each `flush` makes a new set. */
  items: ReadonlySet<string> = new Set();
  private waiting: ((result: Result | Promise<Result>) => void)[] = [];

  constructor(private readonly run: (items: string[]) => Result | Promise<Result>) {}

  /** Resolves with the result of the batch that these items go into. */
  add(items: string[]): Promise<Result> {
    this.items = new Set([...this.items, ...items]);
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  flush(): void {
    const { items, waiting } = this;
    if (!waiting.length) return;
    [this.items, this.waiting] = [new Set(), []];
    const result = this.run([...items]);
    for (const resolve of waiting) resolve(result);
  }
}
