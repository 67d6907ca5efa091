// Subscribes the email addresses that a parameter lists to an SNS topic.
//
// SNS cannot tag a subscription. So the resource writes a note, which is a parameter, for each subscription that it
// makes, and it removes only subscriptions that it has a note for.
import { createHash } from "node:crypto";
import { paginateListSubscriptionsByTopic, SNSClient, SubscribeCommand, UnsubscribeCommand } from "@aws-sdk/client-sns";
import {
  DeleteParameterCommand,
  GetParameterCommand,
  paginateGetParametersByPath,
  PutParameterCommand,
  SSMClient,
} from "@aws-sdk/client-ssm";
import { defineLifecycle, type Context } from "pulumi-aws-custom-resources/lifecycle";
import * as v from "valibot";

const fields = {
  topicArn: v.pipe(v.string(), v.regex(/^arn:[\w-]+:sns:[\w-]+:\d+:[\w-]+$/, "must be the ARN of a standard topic.")),
  /** The name of a String or StringList that holds addresses between commas or white space. For none, store a comma. */
  parameter: v.pipe(v.string(), v.regex(/^[\w./-]+$/, "must be the name of a parameter.")),
  /** Change this to have the resource compare the topic's subscriptions with the list again. */
  serial: v.optional(v.union([v.string(), v.number()])),
  /** Do not set this. `check` fills it from the parameter, so that a change of the list causes an update. */
  addresses: v.optional(v.array(v.string()), []),
};
const schema = v.strictObject(fields, ({ expected }) => (expected === "never" ? "is not a property." : "is required."));
type Properties = v.InferOutput<typeof schema>;

export const emailSubscriptions = defineLifecycle({
  type: "EmailSubscriptions",
  file: __filename,
  schema,
  replaceOn: ["topicArn"],

  permissions({ topicArn, parameter }, { region }) {
    const arnOf = (name: string) => `arn:*:ssm:${region}:*:parameter/${name.replace(/^\//, "")}`;
    return [
      { actions: ["sns:ListSubscriptionsByTopic", "sns:Subscribe", "sns:Unsubscribe"], resources: [topicArn] },
      { actions: ["ssm:GetParameter"], resources: [arnOf(parameter)] },
      {
        actions: ["ssm:GetParametersByPath", "ssm:PutParameter", "ssm:DeleteParameter"],
        resources: [arnOf(`${pathOf(topicArn)}/*`)],
      },
    ];
  },

  check: async ({ parameter }, context) => ({ addresses: await readAddresses(parameter, context) }),
  create: (properties, context) => syncSubscriptions(properties, context.resourceId, context),
  update: (properties, context) => syncSubscriptions(properties, context.id, context),

  async delete({ topicArn }, context) {
    const notes = new Notes(topicArn, context.id, context);
    const listed = await listSubscriptions(topicArn, context).catch((error: Error) => {
      if (error.name !== "NotFoundException") throw error;
      return new Map<string, string>();
    });
    for (const [key, note] of await notes.read()) {
      await unsubscribe(note, listed.get(key), "only its own link or the SNS console can remove it", context);
      await notes.remove(note);
    }
  },
});

async function syncSubscriptions({ topicArn, addresses }: Properties, owner: string, context: Context) {
  const wanted = new Map(addresses.map((it) => [keyOf(it), it]));
  const notes = new Notes(topicArn, owner, context);
  const noted = await notes.read();
  const listed = await listSubscriptions(topicArn, context);

  for (const [key, address] of wanted) {
    const note = noted.get(key);
    const wasCutShort = note && !note.arn;
    if (!listed.has(key) || wasCutShort) await subscribe(topicArn, address, listed.has(key), notes, context);
    else if (!note) context.log.info(`${address} has a subscription that this resource did not make and leaves alone.`);
  }
  for (const [key, note] of noted) {
    if (wanted.has(key)) continue;
    if (await unsubscribe(note, listed.get(key), "the next update removes it", context)) await notes.remove(note);
  }
  return { data: { count: wanted.size } };
}

/** If the address is already subscribed, SNS only returns the subscription's ARN. */
async function subscribe(TopicArn: string, address: string, exists: boolean, notes: Notes, context: Context) {
  // Write the note first. After a crash, a subscription without a note would look like somebody else's.
  await notes.write({ address });
  const request = { TopicArn, Protocol: "email", Endpoint: address, ReturnSubscriptionArn: true };
  const { SubscriptionArn } = await context
    .client(SNSClient)
    .send(new SubscribeCommand(request))
    .catch(async (cause: Error & { $fault?: string }) => {
      if (cause.$fault === "client" && !exists) await notes.remove({ address });
      throw new Error(`Cannot subscribe ${address}`, { cause });
    });
  await notes.write({ address, arn: SubscriptionArn });
  context.log.info(`Asked ${address} to confirm a subscription.`);
}

/** Returns true if the subscription is gone. `listedAs` is the address's entry in `listSubscriptions`. */
async function unsubscribe(note: Note, listedAs: string | undefined, ifConfirmed: string, context: Context) {
  const stays = () => {
    context.log.warn(`${note.address} has not confirmed, so SNS cannot remove it. If it does, ${ifConfirmed}.`);
    return false;
  };
  if (listedAs === "PendingConfirmation") return stays();
  // The recipient has unsubscribed, but has a link that restores the subscription, so the note must stay.
  if (listedAs === "Deleted") return false;

  const SubscriptionArn = note.arn ?? listedAs;
  try {
    if (SubscriptionArn) await context.client(SNSClient).send(new UnsubscribeCommand({ SubscriptionArn }));
  } catch (cause) {
    const { name, message } = cause as Error;
    // SNS may not list a new subscription yet, so this can be the first sign that it is unconfirmed.
    if (/pending confirmation/i.test(message)) return stays();
    if (name !== "NotFoundException") throw new Error(`Cannot unsubscribe ${note.address}`, { cause });
  }
  return true;
}

/** Maps each subscribed address to its subscription's ARN, or to `PendingConfirmation` or `Deleted`. */
async function listSubscriptions(TopicArn: string, context: Context): Promise<Map<string, string>> {
  const listed = new Map<string, string>();
  for await (const page of paginateListSubscriptionsByTopic({ client: context.client(SNSClient) }, { TopicArn })) {
    for (const { Protocol, Endpoint = "", SubscriptionArn = "" } of page.Subscriptions ?? []) {
      if (Protocol === "email") listed.set(keyOf(Endpoint), SubscriptionArn);
    }
  }
  return listed;
}

async function readAddresses(Name: string, context: Context): Promise<string[]> {
  const { Parameter: { Type, Value = "" } = {} } = await context
    .client(SSMClient)
    .send(new GetParameterCommand({ Name }))
    .catch((cause: unknown) => Promise.reject(new Error(`Cannot read the addresses in ${Name}`, { cause })));
  if (Type === "SecureString") {
    throw new Error(`${Name} is a SecureString, but addresses show in previews and logs. Make it a StringList.`);
  }
  const entries = Value.split(/[\s,]+/).filter(Boolean);
  const wrong = entries.findIndex((entry) => !/^[^@"<>[\];]+@[^@"<>[\];]+\.[^@"<>[\];]+$/.test(entry));
  if (wrong >= 0) {
    throw new Error(
      `Entry ${wrong + 1} of ${Name} is not an email address. Write the list as a@example.com,b@example.com.`,
    );
  }
  return [...new Map(entries.map((entry) => [keyOf(entry), entry])).values()].sort();
}

const keyOf = (address: string) => address.toLowerCase();
const pathOf = (topicArn: string) => topicArn.replace(/^.*:/, "/email-subscriptions/");

interface Note {
  address: string;
  /** Absent until SNS has answered. */
  arn?: string;
}

/** The parameters in which one resource records the subscriptions that it has made. */
class Notes {
  private readonly ssm: SSMClient;
  private readonly path: string;

  constructor(topicArn: string, owner: string, context: Context) {
    this.ssm = context.client(SSMClient);
    this.path = `${pathOf(topicArn)}/${owner}`;
  }

  async read(): Promise<Map<string, Note>> {
    const notes: Note[] = [];
    for await (const { Parameters = [] } of paginateGetParametersByPath({ client: this.ssm }, { Path: this.path })) {
      notes.push(...Parameters.map(({ Value = "" }) => JSON.parse(Value) as Note));
    }
    return new Map(notes.map((note) => [keyOf(note.address), note]));
  }

  async write(note: Note): Promise<void> {
    const [Name, Value] = [this.nameOf(note), JSON.stringify(note)];
    await this.ssm.send(new PutParameterCommand({ Name, Value, Type: "String", Overwrite: true }));
  }

  async remove(note: Note): Promise<void> {
    await this.ssm.send(new DeleteParameterCommand({ Name: this.nameOf(note) })).catch((error: Error) => {
      if (error.name !== "ParameterNotFound") throw error;
    });
  }

  /** The name holds a hash of the address, because a parameter's name cannot contain `@`. */
  private nameOf({ address }: Note): string {
    return `${this.path}/${createHash("sha256").update(keyOf(address)).digest("hex")}`;
  }
}
