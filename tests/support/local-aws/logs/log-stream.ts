interface Burst {
  first: number;
  at: number;
  everyMs: number;
  line: (index: number) => string;
}

/** The first index below `length` for which `passes` holds, or `length`. */
function firstWhere(length: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Lines in order of time. They are made when read, so a million cost no memory. */
export class LogStream {
  private readonly bursts: Burst[] = [];
  private length = 0;

  /** @param horizon The time up to which lines have arrived, or undefined while the stream does not exist. */
  constructor(readonly horizon: () => number | undefined) {}

  append(at: number, count: number, line: (index: number) => string, everyMs = 0): void {
    this.bursts.push({ first: this.length, at, everyMs, line });
    this.length += count;
  }

  countUpTo(time: number): number {
    return firstWhere(this.length, (index) => this.locate(index).timestamp > time);
  }

  event(index: number): { timestamp: number; ingestionTime: number; message: string } {
    const { burst, timestamp } = this.locate(index);
    return { timestamp, ingestionTime: timestamp, message: burst.line(index - burst.first) };
  }

  private locate(index: number) {
    const burst = this.bursts[firstWhere(this.bursts.length, (at) => this.bursts[at]!.first > index) - 1]!;
    return { burst, timestamp: Math.floor(burst.at + (index - burst.first) * burst.everyMs) };
  }
}
