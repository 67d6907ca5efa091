import * as pulumi from "@pulumi/pulumi";

/** Throws unless `args` is there, is no output, and sets nothing but `known`. awsx reads such args at once. */
export function plainArgs<Args extends object>(what: string, args: Args | undefined, known: (keyof Args)[]): Args {
  if (!args || pulumi.Output.isInstance(args)) throw new Error(`The awsx stand-in needs ${what} as a plain object.`);
  const unknown = Object.keys(args).filter((key) => !known.includes(key as keyof Args));
  if (unknown.length > 0) throw new Error(`The awsx stand-in does not support ${unknown.join(", ")} in ${what}.`);
  return args;
}
