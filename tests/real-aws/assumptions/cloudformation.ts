import { Blocked, expect, expectMatch, expectSame, messageOf, NotHeld, refusalOf } from "../findings";
import { experiment, type Assumption, type Context } from "../experiment";
import { outputsOf, ProbeStack } from "./probe-stack";
import { receiveEvents, templateOf, templateWithFunctionOf, type Properties } from "./recorder";

async function create(context: Context, name: string, properties: Properties) {
  const template = await templateOf(context, properties);
  const stack = new ProbeStack(context, name);
  return { stack, template, created: await stack.create(template) };
}

const creation = experiment((context) =>
  create(context, "updates", { Id: "first", Nested: { Count: 1, Flags: [false] } }),
);

/** The updates of this stack take turns. Each waits for the one before it, whatever becomes of that. */
async function stackAfter(context: Context, earlier: (context: Context) => Promise<unknown>) {
  await Promise.allSettled([earlier(context)]);
  const { stack, template, created } = await creation(context);
  if (created.status !== "CREATE_COMPLETE") throw new Blocked(`it needs ${stack.name}, which is in ${created.status}`);
  return { stack, template };
}

const emptyUpdate = experiment(async (context) => {
  const { stack, template } = await stackAfter(context, creation);
  return stack.update(template).then(({ status }) => status, messageOf);
});

const replacement = experiment(async (context) => {
  const { stack } = await stackAfter(context, emptyUpdate);
  return { stack, ...(await stack.update(await templateOf(context, { Id: "second" }))) };
});

const failedUpdate = experiment(async (context) => {
  const { stack } = await stackAfter(context, replacement);
  return { stack, ...(await stack.update(await templateOf(context, { Id: "second", FailOn: "Update" }))) };
});

const tagsUpdate = experiment(async (context) => {
  const stack = new ProbeStack(context, "tags");
  outputsOf(await stack.create(await templateWithFunctionOf(context, { Id: "tagged" })));
  return { stack, ...(await stack.addTag("check-aws-added")) };
});

const failedCreate = experiment((context) => create(context, "failed-create", { Id: "failed", FailOn: "Create" }));

const recorded = experiment(async (context) => {
  await Promise.allSettled([failedUpdate(context), failedCreate(context), tagsUpdate(context)]);
  return receiveEvents(context);
});

async function eventsOf(context: Context, { name }: ProbeStack, type: string) {
  const events = await recorded(context);
  return events.filter(({ StackId, RequestType }) => StackId.includes(`/${name}/`) && RequestType === type);
}

/** Without repeats, since Lambda may deliver an event twice. */
async function deletedIdsOf(context: Context, stack: ProbeStack) {
  return [...new Set((await eventsOf(context, stack, "Delete")).map((event) => event.PhysicalResourceId))];
}

export const cloudFormation: Assumption[] = [
  {
    claim: "An inline nodejs24.x function has the SDK, and GetAtt takes its reply's keys literally",
    async try(context) {
      const { status, outputs } = (await creation(context)).created;
      return expectSame({ status, outputs }, { status: "CREATE_COMPLETE", outputs: { Attribute: "literal" } });
    },
  },
  {
    claim: "Numbers and booleans arrive as strings, at every depth",
    async try(context) {
      const [event] = await eventsOf(context, (await creation(context)).stack, "Create");
      return expectSame(event?.ResourceProperties.Nested, { Count: "1", Flags: ["false"] });
    },
  },
  {
    claim: "A stack's events carry their operation's ClientRequestToken",
    async try(context) {
      const { events, token } = await failedUpdate(context);
      return expectSame([...new Set(events.map(({ ClientRequestToken }) => ClientRequestToken))], [token]);
    },
  },
  {
    claim: "An update with nothing to do is a ValidationError",
    try: async (context) => expectMatch(await emptyUpdate(context), /^ValidationError: No updates are to be/),
  },
  {
    claim: "A new id from an Update is followed by a Delete of the old one",
    async try(context) {
      const { stack, status } = await replacement(context);
      return expectSame(
        { status, deleted: await deletedIdsOf(context, stack) },
        { status: "UPDATE_COMPLETE", deleted: ["first"] },
      );
    },
  },
  {
    claim: "A failed Update is followed by an Update with old and new swapped",
    async try(context) {
      const { stack, status } = await failedUpdate(context);
      const swapped = (await eventsOf(context, stack, "Update")).some(
        (event) => event.OldResourceProperties?.FailOn && !event.ResourceProperties.FailOn,
      );
      return expectSame({ status, swapped }, { status: "UPDATE_ROLLBACK_COMPLETE", swapped: true });
    },
  },
  {
    // A component's function answers such an Update without running, and its stack would lose the last call's result.
    claim: "An update of a stack's tags alone sends a custom resource no Update",
    notOnEmulator: "only the real CloudFormation can answer this",
    async try(context) {
      const { stack, status } = await tagsUpdate(context);
      if (status !== "UPDATE_COMPLETE") throw new Error(`The update of the tags left ${status}.`);
      if ((await eventsOf(context, stack, "Create")).length === 0) throw new Error("Not even the Create is recorded.");
      const updates = (await eventsOf(context, stack, "Update")).length;
      return expectSame({ status, updates }, { status, updates: 0 });
    },
  },
  {
    claim: "A FAILED reply's Reason is in the stack's events",
    async try(context) {
      const { events } = (await failedCreate(context)).created;
      const failure = events.find((it) => it.LogicalResourceId === "Probe" && it.ResourceStatus === "CREATE_FAILED");
      return expectMatch(failure?.ResourceStatusReason, /Failed on purpose/);
    },
  },
  {
    claim: "A failed Create is followed by a Delete",
    notOnEmulator: "ministack sends no such Delete",
    async try(context) {
      const { stack } = await failedCreate(context);
      const deleted = await deletedIdsOf(context, stack);
      return expect(deleted.length > 0, { deleted });
    },
  },
  {
    claim: "A stack in ROLLBACK_COMPLETE cannot be updated",
    async try(context) {
      const { stack, created } = await failedCreate(context);
      if (created.status !== "ROLLBACK_COMPLETE") throw new NotHeld(`the failed Create left ${created.status}`);
      const refusal = await refusalOf(stack.update(await templateOf(context, { Id: "mended" })));
      return expectMatch(refusal.message, /ROLLBACK_COMPLETE/);
    },
  },
  {
    claim: "A reply of over 4,096 bytes fails the resource",
    notOnEmulator: "ministack does not check a reply's size",
    async try(context) {
      const { created } = await create(context, "large-reply", { Id: "large", Padding: 4096 });
      return expectSame(created.status, "ROLLBACK_COMPLETE");
    },
  },
  {
    claim: "A failed Delete leaves DELETE_FAILED, and RetainResources then deletes the stack",
    async try(context) {
      const { stack } = await create(context, "failed-delete", { Id: "kept", FailOn: "Delete" });
      expectSame((await stack.delete(context.run.signal)).status, "DELETE_FAILED");
      return expectSame((await stack.delete(context.run.signal, ["Probe"])).status, "DELETE_COMPLETE");
    },
  },
  { claim: "A function can hand a long task over to its next invocation", untried: "it would take 15 minutes more" },
];
