// Manages an IAM managed policy and its tags.
//
// The resource adds a tag that names itself as the owner, and never changes or deletes a policy that lacks that tag.
import { isDeepStrictEqual } from "node:util";
import { IAM, paginateListEntitiesForPolicy, type Policy } from "@aws-sdk/client-iam";
import { STS } from "@aws-sdk/client-sts";
import { defineLifecycle, type OperationContext } from "pulumi-aws-custom-resources/lifecycle";
import * as v from "valibot";

const OWNER_TAG = "custom-resources:owner";
const MAX_VERSIONS = 5;

const fields = {
  name: v.pipe(v.string(), v.regex(/^[\w+=,.@-]{1,128}$/, "must be 1 to 128 letters, digits or _+=,.@-.")),
  path: v.optional(v.pipe(v.string(), v.regex(/^(\/[\w+=,.@-]+)*\/$/, 'must be like "/" or "/team/".')), "/"),
  description: v.optional(v.string()),
  document: v.record(v.string(), v.unknown(), "must be the policy as an object, not as JSON text."),
  tags: v.optional(v.record(v.string(), v.string()), {}),
};
const schema = v.strictObject(fields, ({ expected }) => (expected === "never" ? "is not a property." : "is required."));
type Properties = v.InferOutput<typeof schema>;

export const managedPolicy = defineLifecycle({
  type: "ManagedPolicy",
  file: __filename,
  schema,
  // `replaceOn` gets the properties without the schema's defaults. Fill them in, so that writing one out replaces nothing.
  replaceOn: ({ name, path = "/", description = "" }) => [name, path, description],

  permissions({ name, path }) {
    const arn = `arn:*:iam::*:policy${path}${name}`;
    const actions = [
      ...["iam:CreatePolicy", "iam:GetPolicy", "iam:DeletePolicy", "iam:TagPolicy", "iam:UntagPolicy"],
      ...["iam:CreatePolicyVersion", "iam:GetPolicyVersion", "iam:DeletePolicyVersion", "iam:ListPolicyVersions"],
      "iam:ListEntitiesForPolicy",
    ];
    return [
      { actions, resources: [arn] },
      {
        actions: ["iam:DetachRolePolicy", "iam:DetachUserPolicy", "iam:DetachGroupPolicy"],
        conditions: { ArnLike: { "iam:PolicyARN": arn } },
      },
    ];
  },

  async create(properties, context) {
    const { name, path, description, document } = properties;
    const iam = context.client(IAM);
    const [, partition, , , account] = (await context.client(STS).getCallerIdentity({})).Arn?.split(":") ?? [];
    const arn = `arn:${partition}:iam::${account}:policy${path}${name}`;
    try {
      await iam.createPolicy({
        PolicyName: name,
        Path: path,
        Description: description,
        PolicyDocument: JSON.stringify(document),
        Tags: tagsOf(properties, context),
      });
    } catch (error) {
      if ((error as Error).name !== "EntityAlreadyExistsException") throw error;
      // The policy may be our own: a create is repeated after a crash or a lost reply, or if its request is sent twice.
      const policy = await findOwnPolicy(arn, context);
      if (!policy) throw nameTaken(name);
      await applyProperties(policy, properties, context);
    }
    return { id: arn, data: { arn } };
  },

  async update(properties, context) {
    const policy = await findOwnPolicy(context.id, context);
    if (!policy) {
      throw new Error(`${context.id} is gone, or has lost its ${OWNER_TAG} tag. Change the name to get a new policy.`);
    }
    await applyProperties(policy, properties, context);
    return { data: { arn: context.id } };
  },

  async delete(_, context) {
    const [iam, PolicyArn] = [context.client(IAM), context.id];
    const policy = await findOwnPolicy(PolicyArn, context);
    if (!policy) return context.log.warn(`Nothing deleted: ${PolicyArn} is gone, or has lost its ${OWNER_TAG} tag.`);
    if (policy.PermissionsBoundaryUsageCount) {
      throw new Error(
        `${PolicyArn} is a permissions boundary, so deleting it would widen access. First give its roles and users another boundary.`,
      );
    }
    await detachEverywhere(iam, PolicyArn);
    for (const VersionId of await listOldVersions(iam, PolicyArn)) {
      await iam.deletePolicyVersion({ PolicyArn, VersionId }).catch(ignoreNotFound);
    }
    await iam.deletePolicy({ PolicyArn }).catch(ignoreNotFound);
  },
});

const nameTaken = (name: string) =>
  new Error(
    `A policy named ${name} exists already. Choose another name. ` +
      "A new description or path also needs a new name, because IAM cannot change either.",
  );

const tagsOf = ({ tags }: Properties, { resourceId }: OperationContext) =>
  Object.entries({ ...tags, [OWNER_TAG]: resourceId }).map(([Key, Value]) => ({ Key, Value }));

async function findOwnPolicy(PolicyArn: string, { client, resourceId }: OperationContext): Promise<Policy | undefined> {
  const policy = (await client(IAM).getPolicy({ PolicyArn }).catch(ignoreNotFound))?.Policy;
  return policy?.Tags?.some(({ Key, Value }) => Key === OWNER_TAG && Value === resourceId) ? policy : undefined;
}

/** Compares the properties with what IAM has now, so that it also finishes or undoes an update that failed halfway. */
async function applyProperties(policy: Policy, properties: Properties, context: OperationContext): Promise<void> {
  const [iam, PolicyArn] = [context.client(IAM), policy.Arn];

  const PolicyDocument = JSON.stringify(properties.document);
  const { PolicyVersion } = await iam.getPolicyVersion({ PolicyArn, VersionId: policy.DefaultVersionId });
  if (!isDeepStrictEqual(JSON.parse(decodeURIComponent(PolicyVersion?.Document ?? "{}")), JSON.parse(PolicyDocument))) {
    const old = await listOldVersions(iam, PolicyArn);
    if (old.length + 1 >= MAX_VERSIONS)
      await iam.deletePolicyVersion({ PolicyArn, VersionId: old[0] }).catch(ignoreNotFound);
    await iam.createPolicyVersion({ PolicyArn, PolicyDocument, SetAsDefault: true });
  }

  const Tags = tagsOf(properties, context);
  const TagKeys = (policy.Tags ?? [])
    .map(({ Key = "" }) => Key)
    .filter((key) => !key.startsWith("aws:") && !Tags.some(({ Key }) => Key === key));
  if (TagKeys.length) await iam.untagPolicy({ PolicyArn, TagKeys });
  await iam.tagPolicy({ PolicyArn, Tags });
}

/** Lists the policy's versions other than the default one, oldest first. */
async function listOldVersions(iam: IAM, PolicyArn: string | undefined): Promise<string[]> {
  const listing = await iam.listPolicyVersions({ PolicyArn }).catch(ignoreNotFound);
  return (listing?.Versions ?? [])
    .flatMap(({ IsDefaultVersion, VersionId = "" }) => (IsDefaultVersion ? [] : [VersionId]))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
}

async function detachEverywhere(iam: IAM, PolicyArn: string): Promise<void> {
  // Read every page first, because detaching the policy changes what the later pages hold.
  const pages = [];
  for await (const page of paginateListEntitiesForPolicy({ client: iam }, { PolicyArn })) pages.push(page);
  for (const { PolicyRoles = [], PolicyUsers = [], PolicyGroups = [] } of pages) {
    for (const { RoleName } of PolicyRoles) await iam.detachRolePolicy({ PolicyArn, RoleName }).catch(ignoreNotFound);
    for (const { UserName } of PolicyUsers) await iam.detachUserPolicy({ PolicyArn, UserName }).catch(ignoreNotFound);
    for (const { GroupName } of PolicyGroups)
      await iam.detachGroupPolicy({ PolicyArn, GroupName }).catch(ignoreNotFound);
  }
}

function ignoreNotFound(error: Error): undefined {
  if (error.name !== "NoSuchEntityException") throw error;
}
