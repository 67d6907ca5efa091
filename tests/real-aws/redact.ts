/** What is known to name the account, the caller or the machine. */
export interface Identity {
  account: string;
  callerArn: string;
  profile?: string;
  /** Folders, which the pattern for paths would cut short at a space. */
  folders: string[];
}

/** The rest of a URL, a path or an ARN. */
const REST = String.raw`[^\s"'\`<>]*`;

const escape = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
const anyOf = (texts: string[]) =>
  `(?:${texts
    .toSorted((a, b) => b.length - a.length)
    .map(escape)
    .join("|")})`;

/** Takes out of a text what a public bug report must not hold. It would rather take too much. */
export function redact(text: string, { account, callerArn, profile, folders }: Identity): string {
  // The user's name, or the role's and the session's. IAM's path lies between, and is no one's name.
  const [kind, ...parts] = callerArn.split("/");
  const names = [...parts.slice(kind?.endsWith(":assumed-role") ? -2 : -1), ...(profile ? [profile] : [])];
  const roots = folders.filter((folder) => folder.length > 1);
  const rules: [string | false, string][] = [
    [roots.length > 0 && String.raw`(?:file://|(?<![\w/-]))${anyOf(roots)}(?![\w-])${REST}`, "<path>"],
    [String.raw`\b[a-z]+://${REST}`, "<url>"],
    [String.raw`X-Amz-(?:Credential|Security-Token|Signature)=${REST}`, "<signature>"],
    [String.raw`arn:[\w-]+:(?:iam|sts)::\d+:(?:user|assumed-role|federated-user)/${REST}`, "<principal>"],
    [String.raw`arn:[\w-]+:organizations::${REST}`, "<organization>"],
    [String.raw`(?<=Encoded authorization failure message: )[\w-]+`, "<encoded>"],
    // Access keys, and the unique ids of users and roles, which a session's name may follow.
    [String.raw`\bA(?:KIA|SIA|ROA|IDA)[A-Z0-9]{12,}(?::[\w+=,.@-]+)?`, "<id>"],
    [String.raw`(?<![\w/*.>-])(?:~|\.\.?)?/[\w.@]${REST}`, "<path>"],
    [names.length > 0 && String.raw`(?<![A-Za-z0-9])${anyOf(names)}(?![A-Za-z0-9])`, "<name>"],
    [String.raw`${account.replace(/(\d{4})\B/g, "$1-?")}|(?<!\d)\d{12}(?!\d)`, "<account>"],
  ];
  return rules.reduce((rest, [pattern, mark]) => (pattern ? rest.replace(new RegExp(pattern, "g"), mark) : rest), text);
}
