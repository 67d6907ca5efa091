// PutParameter answers with the new version. If that is not the one after the version that was edited, somebody has
// written in between without a lock, and our write has erased their change.
import type { ParameterVersion, Settings } from "../../../provider/resources";
import { READ_LAG_MS, readParameter, type Context } from "./context";
import { Dictionary, isSame } from "./dictionary";
import { update, type Edit, type Update } from "./update";

const MAX_REPAIRS = 5;

/**
 * Returns the edit that turns `written` into `wanted`. It leaves alone any key that somebody has changed again since.
 */
function correctingEdit(name: string, written: string, wanted: string): Edit {
  return (current) => {
    if (!current) throw new Error("it has been deleted since");
    if (current.value === written) return wanted;
    const [from, to] = [new Dictionary(name, written), new Dictionary(name, wanted)];
    return from
      .keysChangedIn(to)
      .reduce(
        (result, key) =>
          isSame(result.entries.get(key), from.entries.get(key))
            ? result.with(key, to.entries.get(key)?.source)
            : result,
        new Dictionary(name, current.value),
      ).text;
  };
}

async function readOverwritten(context: Context, name: string, version: number, base: ParameterVersion) {
  const overwritten = await readParameter(context, `${name}:${version}`, { waitMs: READ_LAG_MS });
  if (!overwritten) throw new Error("that version cannot be found");
  if (overwritten.isSecure && !base.isSecure) throw new Error("that version is a SecureString, and the new one is not");
  return overwritten;
}

/** A write sends the settings that it has read, so it also undoes a change to those, such as a new KMS key. */
async function throwIfSettingsWereLost({ store }: Context, name: string, version: number): Promise<void> {
  const history = await store.history(name);
  const [theirs, ours] = [version - 1, version].map((it) => history.find((each) => each.version === it)?.settings);
  const lost = Object.entries(theirs ?? {}).filter(([key, value]) => ours && ours[key as keyof Settings] !== value);
  if (lost.length) throw new Error(`its keys are back, but set its ${lost.map(([key]) => key).join(" and ")} again`);
}

/**
 * Like `update`, but if the write has overwritten somebody else's version, this applies the edit to that version and
 * writes the result.
 */
export async function updateAndRepair(context: Context, name: string, edit: Edit, repairs = 0): Promise<Update> {
  const done = await update(context, name, edit);
  const { base, version } = done;
  if (!base || version === undefined || version === base.version + 1) return done;
  if (version <= base.version) {
    throw new Error(
      `${name} was deleted during this write, which has created it again with its earlier keys, and without its tags ` +
        "and policies. Check it, or delete it again.",
    );
  }

  const throwRepairError = (cause: unknown): never => {
    const what = `Version ${version} of ${name} has overwritten version ${version - 1}, which somebody else had just written`;
    throw new Error(`${what}. Compare them with "dict history". The overwritten changes could not be restored`, {
      cause,
    });
  };
  if (repairs >= MAX_REPAIRS) throwRepairError(new Error("somebody keeps writing without a lock"));
  const overwritten = await readOverwritten(context, name, version - 1, base).catch(throwRepairError);
  const writeInstead = async (wanted: string) => {
    context.note(`warning: somebody else wrote version ${version - 1} of ${name} during this write. Restoring it.`);
    const repair = correctingEdit(name, done.text, wanted);
    const repaired = await updateAndRepair(context, name, repair, repairs + 1).catch(throwRepairError);
    await throwIfSettingsWereLost(context, name, version).catch(throwRepairError);
    return repaired;
  };

  let text: string;
  try {
    text = edit(overwritten);
  } catch (refusal) {
    // The overwritten version does not meet an expectation, so we restore that version and fail.
    await writeInstead(overwritten.value);
    throw refusal;
  }
  return { base: overwritten, text, version: (await writeInstead(text)).version ?? version };
}
