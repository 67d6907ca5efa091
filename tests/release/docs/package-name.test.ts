// The package is in no registry, so whatever a registry has under its name is somebody else's.
import assert from "node:assert/strict";
import { name } from "../../../package.json";
import { filesIn, readFromCheckout } from "../../support/checkout";

describe("the package's name", () => {
  it("is never given to a command that would ask a registry for it", () => {
    const asks = new RegExp(`\\b(npx|dlx|npm (exec|install|i)|(pnpm|yarn) add)( +-\\S+)* +${name}`);
    const files = [
      "README.md",
      ...[".md", ".ts"].flatMap((it) => filesIn(["docs", "examples", "sdk", "provider"], it)),
    ];
    assert.deepEqual(
      files.filter((file) => asks.test(readFromCheckout(file))),
      [],
    );
  });

  it("stands for the clone in each example's dependencies", () => {
    const sources = filesIn(["examples"], "package.json").flatMap(
      (file) => JSON.parse(readFromCheckout(file)).dependencies?.[name] ?? [],
    );
    assert.deepEqual(new Set(sources), new Set(["git+file:///path/to/the/clone"]));
  });
});
