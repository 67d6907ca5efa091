import { join } from "node:path";
import { prepareFolder, writeProjectFile } from "../../support/project-folder";
import { scratchFolder } from "../../support/scratch-folder";

/** A user's project, in which the package is installed. It is removed when the process ends. */
export function userFolder(files: Record<string, string> = {}) {
  const dir = prepareFolder(scratchFolder("user").path, { files });
  let count = 0;
  return {
    dir,
    path: (file: string) => join(dir, file),
    /** Writes a plain-JavaScript lifecycle, of the type `Thing` and with a schema that takes anything. */
    lifecycle(members: string, preamble = ""): { type: string; file: string } {
      const file = join(dir, `thing-${++count}.js`);
      const text = `${preamble}
        const schema = { "~standard": { version: 1, vendor: "none", validate: (value) => ({ value }) } };
        exports.thing = { type: "Thing", file: __filename, schema, ${members} };`;
      writeProjectFile(dir, file, text);
      return { type: "Thing", file };
    },
  };
}
