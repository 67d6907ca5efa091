import type { Context, Permission } from "../../lifecycle";
import type { JsonObject } from "../../primitives";
import { callsOf, waitOf, type AwsRequest, type Properties } from "./properties";
import { actionFor } from "./service";

/** What IAM must allow for a request. */
export function actionsFor(request: AwsRequest, context: Context): string[] {
  const { Client, name, method } = actionFor(request);
  const { serviceId, defaultSigningName = serviceId.toLowerCase() } = context.client(Client).config;
  return iamActionsOf({ signingName: defaultSigningName, serviceId, name, method, parameters: request.parameters });
}

/**
 * The default policy. It allows the actions of the calls and their waits, or for a call with a role, assuming that
 * role.
 */
export function permissions(properties: Properties, context: Context): Permission[] {
  const calls = callsOf(properties);
  const roles = calls.flatMap(({ assumedRoleArn }) => assumedRoleArn ?? []);
  const actions = calls.flatMap((call) => {
    if (call.assumedRoleArn) return [];
    const wait = waitOf(call);
    const waiting = wait ? actionsFor(wait, context) : [];
    // Without s3:ListBucket, S3 answers "access denied" for an object that does not exist.
    if (waiting.includes("s3:GetObject")) waiting.push("s3:ListBucket");
    return [...actionsFor(call, context), ...waiting];
  });
  return [
    ...(actions.length ? [{ actions: [...new Set(actions)] }] : []),
    ...(roles.length ? [{ actions: ["sts:AssumeRole"], resources: [...new Set(roles)] }] : []),
  ];
}

// An operation's IAM action is usually the service's signing name and the operation's name. The tables below hold the
// exceptions.

const IAM_PREFIXES: Partial<Record<string, string>> = {
  awsssoportal: "sso",
  cloudcontrolapi: "cloudformation",
  "iot-jobs-data": "iotjobsdata",
  iotdata: "iot",
  ioteventsdata: "iotevents",
  IoTSecuredTunneling: "iot",
  monitoring: "cloudwatch",
  "mturk-requester": "mechanicalturk",
  "partnercentral-selling": "partnercentral",
  tagging: "tag",
};

/** A pattern for operations, and the IAM actions that they need, separated by spaces. The first match is used. */
type Renaming = [RegExp, string];

const S3_RENAMINGS: Renaming[] = [
  [/^(HeadBucket|ListObjects(V2)?)$/, "ListBucket"],
  [/^ListObjectVersions$/, "ListBucketVersions"],
  [/^ListMultipartUploads$/, "ListBucketMultipartUploads"],
  [/^ListParts$/, "ListMultipartUploadParts"],
  [/^ListBuckets$/, "ListAllMyBuckets"],
  [/^ListDirectoryBuckets$/, "s3express:ListAllMyDirectoryBuckets"],
  [/^(CreateSession|RenameObject)$/, "s3express:CreateSession"],
  [/^WriteGetObjectResponse$/, "s3-object-lambda:$&"],
  [/^(HeadObject|SelectObjectContent)$/, "GetObject"],
  [/^GetObjectAttributes$/, "GetObject $&"],
  [/^(CopyObject|UploadPartCopy)$/, "GetObject PutObject"],
  [/^((Create|Complete)MultipartUpload|UploadPart)$/, "PutObject"],
  [/^DeleteObjects$/, "DeleteObject"],
  [/^(Create|Get|Delete)BucketMetadataConfiguration$/, "$1BucketMetadataTableConfiguration"],
  [/^(Get|Put)ObjectLockConfiguration$/, "$1BucketObjectLockConfiguration"],
  [/^(Get|Put)BucketNotificationConfiguration$/, "$1BucketNotification"],
  [/^(Get|Put)PublicAccessBlock$/, "$1BucketPublicAccessBlock"],
  [/^DeletePublicAccessBlock$/, "PutBucketPublicAccessBlock"],
  [/^(Get|Put)BucketCors$/, "$1BucketCORS"],
  [/^DeleteBucketCors$/, "PutBucketCORS"],
  [/^Delete(Bucket(Tagging|OwnershipControls))$/, "Put$1"],
  ...["Get|List", "Put|Delete"].map((verbs): Renaming => {
    const settings = "Accelerate|Analytics|Encryption|IntelligentTiering|Inventory|Lifecycle|Metrics|Replication";
    return [new RegExp(`^(?:${verbs})Bucket(${settings})(Configurations?)?$`), `${verbs.slice(0, 3)}$1Configuration`];
  }),
];

/** The key is the IAM prefix, or the SDK's service id where several services share a prefix. */
const RENAMINGS: Partial<Record<string, Renaming[]>> = {
  s3: S3_RENAMINGS,
  "S3 Control": [
    [/^(Get|Put)PublicAccessBlock$/, "$1AccountPublicAccessBlock"],
    [/^DeletePublicAccessBlock$/, "PutAccountPublicAccessBlock"],
  ],
  bedrock: [
    [/^Converse$/, "InvokeModel"],
    [/^ConverseStream$/, "InvokeModelWithResponseStream"],
  ],
  budgets: [
    [/^(?!.*(Action|Tag|Untag))Describe.*/, "ViewBudget"],
    [/^(?!.*Action)(Create|Update|Delete).*/, "ModifyBudget"],
  ],
  dynamodb: [
    [/^TransactGetItems$/, "GetItem"],
    [/^TransactWriteItems$/, "ConditionCheckItem PutItem UpdateItem DeleteItem"],
    [/^(Batch)?Execute(Statement|Transaction)$/, "PartiQLSelect PartiQLInsert PartiQLUpdate PartiQLDelete"],
  ],
  "execute-api": [[/^(PostTo|Get|Delete)Connection$/, "ManageConnections"]],
  kms: [[/^ReEncrypt$/, "ReEncryptFrom ReEncryptTo"]],
  lambda: [
    [/^Invoke(WithResponseStream)?$/, "InvokeFunction"],
    [/^GetLayerVersionByArn$/, "GetLayerVersion"],
  ],
  sns: [[/^PublishBatch$/, "Publish"]],
  sqs: [[/Batch$/, ""]],
};

export interface Operation {
  signingName: string;
  serviceId?: string;
  name: string;
  /** Its HTTP method, where it has one of its own. */
  method?: string;
  parameters?: JsonObject;
}

export function iamActionsOf({ signingName, serviceId = "", name, method, parameters }: Operation): string[] {
  const prefix = IAM_PREFIXES[signingName] ?? signingName;
  if (prefix === "apigateway" && method && !/Portal|Product|RoutingRule/.test(name)) return [`${prefix}:${method}`];

  const renaming = (RENAMINGS[serviceId] ?? RENAMINGS[prefix])?.find(([pattern]) => pattern.test(name));
  const names = (renaming ? name.replace(...renaming) : name).split(" ");
  const actions = names.map((it) => (it.includes(":") ? it : `${prefix}:${it}`));
  // S3 has other actions for one version of an object.
  const versioned = /^(s3:(?:Get|Put|Delete)Object)(|Acl|Tagging|Attributes)$/;
  const hasVersion = /"VersionId":|\?versionId=/.test(JSON.stringify(parameters ?? {}));
  const more = hasVersion ? actions.map((it) => it.replace(versioned, "$1Version$2")) : [];
  return [...new Set([...actions, ...more.filter((it) => it !== "s3:PutObjectVersion")])];
}
