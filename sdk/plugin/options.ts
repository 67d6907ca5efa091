// What a component must know of its options, and `pulumi.provider.main` does not pass on.
import { peek, timeoutsIn, watchDeleteBeforeReplace, type ComponentOptions } from "../core";

const deletesFirst = watchDeleteBeforeReplace();

export async function withAllOptions(type: string, name: string, options: ComponentOptions): Promise<ComponentOptions> {
  const parent = options.parent ? String(await peek(options.parent.urn)) : "";
  const customTimeouts = options.customTimeouts && timeoutsIn(options.customTimeouts);
  return { ...options, customTimeouts, deleteBeforeReplace: deletesFirst(type, name, parent) };
}
