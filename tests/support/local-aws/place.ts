/** Where state lives. */
export interface Place {
  account: string;
  region: string;
}

export function arnIn({ account, region }: Place, service: string, resource: string): string {
  return `arn:aws:${service}:${region}:${account}:${resource}`;
}

/** Makes one thing for each place, on first use. */
export function perPlace<T>(make: (place: Place) => T): (place: Place) => T {
  const made = new Map<string, T>();
  return ({ account, region }) => {
    const key = `${account}/${region}`;
    const thing = made.get(key) ?? make({ account, region });
    made.set(key, thing);
    return thing;
  };
}
