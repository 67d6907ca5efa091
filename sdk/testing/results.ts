/**
 * A resource's properties, written as in a template. Like CloudFormation, the driver turns every number and boolean in
 * them into a string.
 */
export type Properties = Record<string, unknown>;

/** The event that CloudFormation sends to a custom resource, with the fields that AWS documents. */
export interface CustomResourceEvent {
  RequestType: "Create" | "Update" | "Delete";
  ServiceToken: string;
  ResponseURL: string;
  StackId: string;
  RequestId: string;
  ResourceType: string;
  LogicalResourceId: string;
  ResourceProperties: Properties;
  /** Only an Update or a Delete has this field. */
  PhysicalResourceId?: string;
  /** Only an Update has this field. */
  OldResourceProperties?: Properties;
}

/** The handler's reply to one event. */
export interface Answer {
  /** Whether the handler reported success or failure. The driver does not throw for `"FAILED"`. */
  status: "SUCCESS" | "FAILED";
  /** The reason that the handler gave. A `"FAILED"` reply always has one. */
  reason: string | undefined;
  /** The physical id, which is what `Ref` returns in a template. */
  physicalId: string;
  /** The attributes that `Fn::GetAtt` can read. The object is empty if the reply had none. */
  data: Record<string, string>;
  /** Whether the handler asked CloudFormation to mask the attributes. */
  noEcho: boolean;
}

/** One invocation of the handler. */
export interface Invocation {
  /** The number of the process that ran it, counted from 1. A number that appears again means a warm start. */
  container: number;
  /** How the invocation ended. After any ending but `"returned"`, the driver tries up to twice more, as Lambda does. */
  ending: "returned" | "threw" | "crashed" | "timed-out";
}

/** One event that the driver sent, and the handler's reply to it. */
export interface EventResult extends Answer {
  /** The event that the driver sent. */
  event: CustomResourceEvent;
  /** How many replies the ResponseURL accepted. More than one means that the handler repeated the same reply. */
  acceptedPuts: number;
  /**
   * Every invocation that the event caused, in the order in which they ended. That includes duplicates, retries, and
   * the function's invocations of itself.
   */
  invocations: Invocation[];
}

/** The result of the driver's `create`, `update` or `delete`. Its reply is the one to the operation's first event. */
export interface Outcome extends Answer {
  /** The final status of the stack, such as `UPDATE_COMPLETE`, `ROLLBACK_COMPLETE` or `UPDATE_ROLLBACK_FAILED`. */
  stackStatus: string;
  /** Every event of the operation with its reply: the first event, and then those of any rollback and clean-up. */
  events: EventResult[];
}
