import * as v from "valibot";
import type { Context } from "../../../../provider/lifecycle/context";
import { defineLifecycle } from "../../../../provider/lifecycle";

export const SECRET = "correct-horse-battery-staple";

const TRICKS = {
  throwText: () => Promise.reject("just text"),
  throwUndefined: () => Promise.reject(undefined),
  throwObject: () => Promise.reject({ code: 7 }),
  throwColours: () => Promise.reject(new Error(`first\n${"\u001b[31mgrüß 😀\u001b[0m\u0007\r\n".repeat(500)}last`)),
  throwLater: () => new Promise(() => setImmediate(() => JSON.parse("{"))),
  rejectUnseen: () => new Promise(() => void Promise.reject(new Error("unseen"))),
  exit: () => process.exit(3),
  hang: () => new Promise(() => undefined),
  loop: () => {
    for (;;);
  },
  leak: ({ hide, log }: Context) => {
    log.info(`got ${hide(SECRET)}`);
    throw new Error(`refused ${SECRET}`);
  },
};

const trick = v.optional(v.picklist(Object.keys(TRICKS) as (keyof typeof TRICKS)[]));
const schema = v.object({
  name: v.string(),
  size: v.optional(v.number("must be a number.")),
  enabled: v.optional(v.boolean()),
  version: v.optional(v.string()),
  /** What goes wrong in each operation. */
  create: trick,
  update: trick,
  delete: trick,
  secretIn: v.optional(v.picklist(["id", "data"])),
});
type Properties = v.InferOutput<typeof schema>;

async function play(operation: "create" | "update" | "delete", properties: Properties, id: string, context: Context) {
  context.log.info(`did: ${operation} ${id}`);
  const name = properties[operation];
  if (name) await TRICKS[name](context);
  const { size = 0, enabled, version, secretIn } = properties;
  const padding = secretIn === "data" ? `url/${context.hide(SECRET)}` : "x".repeat(size);
  return { id, data: { name: properties.name, padding, typed: { enabled, version } } };
}

/** A lifecycle that logs each operation, and fails as its properties say. A new name is a new resource. */
export const scripted = defineLifecycle({
  type: "Scripted",
  file: __filename,
  schema,
  replaceOn: ["name"],
  create: (it, context) => play("create", it, it.secretIn === "id" ? context.hide(SECRET) : `id-${it.name}`, context),
  update: (it, context) => play("update", it, context.id, context),
  delete: (it, context) => play("delete", it, context.id, context),
});

/** The operations in a piece of a function's log. */
export const deedsIn = (log: string): string[] => log.match(/(?<=^did: ).*/gm) ?? [];
