export const isRegion = (name: unknown): name is string =>
  typeof name === "string" && /^[a-z]+(-[a-z]+)+-\d+$/.test(name);
