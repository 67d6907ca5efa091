import assert from "node:assert/strict";
import * as ecs from "@aws-sdk/client-ecs";
import { loadSchema } from "../../../sdk/plugin/schema";
import { CONTENTS, type Contents } from "../../support/api/reference/contents";
import { parseDeclarations, readDeclarations } from "../../support/api/reference/declarations";
import { referenceOf } from "../../support/api/reference/pages";

const SOURCE = `
export interface CommonArgs {
  /**
   * The region to work in.
   *
   * @group Region
   * @default the provider's
   * @example
   * region: "us-east-1"
   */
  region?: Input<string>;
}

export interface QueueArgs extends CommonArgs {
  /**
   * The queue's name, which
   * takes two lines.
   *
   * @group What to create
   * @example
   * queueName: "orders"
   */
  queueName: string;
  /**
   * How to retry.
   *
   * @group Failures
   * @default []
   * @example
   * retries: [
   *   { seconds: 5 },
   * ]
   */
  retries?: Input<Input<Retry>[]>;
}

/** One retry. */
export interface Retry {
  /** The pause. */
  seconds: Input<number>;
}

export class Queue {
  /**
   * The URL.
   *
   * @example
   * export const url = queue.url;
   */
  readonly url: pulumi.Output<string>;
  private readonly runner: Runner;
}

export interface FifoQueueArgs extends QueueArgs {
  /**
   * The region of the order.
   *
   * @group Order
   * @example
   * region: "eu-west-1"
   */
  region: Input<string>;
}

/** A queue that keeps its order. */
export class FifoQueue extends Queue {}
`;

const QUEUE = { file: "queue.md", title: "Queue", manual: "queues.md", names: ["Queue", "FifoQueue"] };

function write({ source = SOURCE, ...contents }: Partial<Contents> & { source?: string } = {}) {
  const declarations = parseDeclarations({ "sdk/components/queue.ts": source });
  const { pages, problems } = referenceOf({ pages: [QUEUE], ecsTypes: {}, ...contents }, declarations);
  return { page: pages["queue.md"]!, pages, problems };
}

describe("the generated reference", () => {
  it("lists the common args only on its first page, and links to them from a component's", () => {
    const { page, pages, problems } = write();
    assert.deepEqual(problems, []);
    assert.match(pages["README.md"]!, /\[Queue\]\(queue.md\)[^]*^## Common args$[^]*^### `region`$/m);
    assert.ok(page.includes("(README.md#common-args)") && !page.includes("The region to work in."));
  });

  it("lists a type on one page, and links to it from another", () => {
    const { page, pages } = write({ pages: [QUEUE, { ...QUEUE, file: "retry.md", names: ["Retry"] }] });
    assert.ok(page.includes("[`Retry[]`](retry.md#retry)") && !page.includes("The pause."));
    assert.ok(pages["retry.md"]!.includes("The pause."));
  });

  it("links to AWS in place of an entry for each field of a type that is passed on to ECS", () => {
    const { page } = write({ ecsTypes: { Retry: { name: "RetryPolicy" } } });
    assert.match(page, /APIReference\/API_RetryPolicy.html\), with `seconds`\.$/m);
    assert.ok(!page.includes("The pause."));
  });

  it("groups the args in the order of the source, and qualifies nested members and a second component's", () => {
    assert.deepEqual(write().page.match(/^##+ .*/gm), [
      "## Args: what to create",
      "### `queueName`",
      "## Args: failures",
      "### `retries`",
      "## Queue outputs",
      "### `url`",
      "## FifoQueue args: order",
      "### `FifoQueue.region`",
      "## Retry",
      "### `Retry.seconds`",
    ]);
  });

  it("starts with an index", () => {
    assert.match(write().page, /in use\.\n\n- \*\*What to create:\*\* \[`queueName`\]\(#queuename\)\n/);
  });

  it("gives an arg its type as a link, its default, its description and its example", () => {
    const expected = [
      "### `retries`",
      "**Type:** [`Retry[]`](#retry) · **Optional** · **Default:** `[]`",
      "How to retry.",
      "```typescript\nretries: [\n  { seconds: 5 },\n]\n```",
    ];
    assert.ok(write().page.includes(expected.join("\n\n")));
  });

  it("says that an arg is required, and that it takes no output", () => {
    const expected = "`string` · **Plain value** · **Required**\n\nThe queue's name, which takes two lines.";
    assert.ok(write().page.includes(expected));
  });

  it("tells pulumi.Input from a type parameter of that name", () => {
    const source = SOURCE.replace("interface Retry {", "interface Retry<Input> {").replace(
      "Input<number>",
      "pulumi.Input<Input[]>",
    );
    assert.match(write({ source }).page, /`Retry.seconds`\n\n\*\*Type:\*\* `Input\[\]`/);
  });

  it("leaves an arg its anchor when a type has the same name", () => {
    const { page, problems } = write({ source: SOURCE.replaceAll("Retry", "Retries") });
    assert.deepEqual(problems, []);
    assert.match(page, /\[`Retries\[\]`\]\(#the-type-retries\)[^]*^## The type Retries$/m);
  });

  const GAPS: [what: string, from: string | RegExp, to: string, problem: RegExp][] = [
    ["an arg has no example", /@example\s+\* queueName.*/, "", /^QueueArgs.queueName .* needs @example/],
    ["an output has no example", /@example\s+\* export.*/, "", /^Queue.url .* needs @example/],
    ["an optional arg has no default", "@default []", "", /^QueueArgs.retries .* needs @default/],
    ["an optional nested arg has no default", "seconds: Input", "seconds?: Input", /^Retry.seconds .* needs @default/],
    ["an arg has no group", "@group Failures", "", /^QueueArgs.retries .* needs @group/],
    ["an arg has no description", "How to retry.", "", /^QueueArgs.retries .* needs a description/],
  ];
  for (const [what, from, to, problem] of GAPS) {
    it(`fails when ${what}`, () => assert.match(write({ source: SOURCE.replace(from, to) }).problems.join(), problem));
  }

  it("fails when two headings of a page have one anchor", () => {
    const { problems } = write({ source: SOURCE.replace("readonly url", "readonly retries") });
    assert.deepEqual(problems, ["Two headings in queue.md have the anchor #retries. Reword one of the two."]);
  });
});

describe("the package's doc comments", () => {
  const declarations = readDeclarations();

  it("give every arg a group and an example, and every optional one a default", () => {
    assert.deepEqual(referenceOf(CONTENTS, declarations).problems, []);
  });

  it("are left to AWS only for types whose fields are all ECS's own", () => {
    // The SDK's schema of a structure has the names of its members in fifth place.
    const schemas = ecs as unknown as Record<string, string[][]>;
    for (const [ours, { name }] of Object.entries(CONTENTS.ecsTypes)) {
      const others = declarations.get(ours)!.members.filter((it) => !schemas[`${name}$`]![4]!.includes(it.name));
      assert.deepEqual(others, [], ours);
    }
  });

  it("show a migration only with oncePer, and with a task definition of the program", () => {
    const examples = [...declarations.values()].flatMap((it) => [it, ...it.members]).map(({ example = "" }) => example);
    const migrations = examples.filter((it) => /command: .*migrate/.test(it));
    assert.ok(migrations.length);
    for (const example of migrations) {
      assert.match(example, /taskDefinition: \w+\.arn[^]*oncePer: \[tag\]/);
      assert.doesNotMatch(example, /environment|triggers/);
    }
  });

  it("reach the descriptions for Python and Go without their tags and their TypeScript examples", () => {
    const descriptions = JSON.stringify(loadSchema(), undefined, 1).match(/"description": ".*/g) ?? [];
    assert.ok(descriptions.length > 100);
    assert.deepEqual(
      descriptions.filter((it) => /@(group|default|example|param)|\{@|export const/.test(it)),
      [],
    );
  });
});
