import { AwsError } from "../aws-error";
import type { Decoded } from "../gateway/wire";

export interface Role {
  /** Account ids, and ARNs of users and roles, that may assume it. @default its own account */
  trusts?: string[];
  externalId?: string;
  /** The token that AssumeRoleWithWebIdentity must present. */
  webIdentityToken?: string;
}

interface Key {
  account: string;
  principal: string;
  sessionToken?: string;
  expired?: boolean;
}

/** Who is who: access keys, and the roles that give more of them. */
export class Sts {
  readonly roles = new Map<string, Role>();
  private readonly keys = new Map<string, Key>();

  constructor(private readonly defaultAccount: string) {
    this.addKey("test");
  }

  addKey(accessKeyId: string, { account = this.defaultAccount, user = "deployer", expired = false } = {}): void {
    this.keys.set(accessKeyId, { account, principal: userArn(account, user), expired });
  }

  /** Ends a key that was added or issued. None ends by itself, since the SDK renews them by the system's clock. */
  expireKey(accessKeyId: string): void {
    const key = this.keys.get(accessKeyId);
    if (!key) throw new Error(`There is no key ${accessKeyId} to expire.`);
    key.expired = true;
  }

  /** @returns its ARN */
  addRole(name: string, { account = this.defaultAccount, ...role }: Role & { account?: string } = {}): string {
    const arn = `arn:aws:iam::${account}:role/${name}`;
    this.roles.set(arn, { trusts: [account], ...role });
    return arn;
  }

  issueKey(account: string, principal: string): { accessKeyId: string; sessionToken: string } {
    const accessKeyId = `ASIA${String(this.keys.size).padStart(16, "0")}`;
    const sessionToken = `session-token-of-${accessKeyId}`;
    this.keys.set(accessKeyId, { account, principal, sessionToken });
    return { accessKeyId, sessionToken };
  }

  identify({ accessKeyId, sessionToken, protocol }: Decoded): { account: string; principal: string } {
    if (accessKeyId === undefined) return { account: this.defaultAccount, principal: "" };
    const key = this.keys.get(accessKeyId);
    if (!key && /^\d{12}$/.test(accessKeyId)) return { account: accessKeyId, principal: userArn(accessKeyId) };

    const refuse = (jsonCode: string, queryCode: string, message: string) =>
      protocol === "query" ? new AwsError(queryCode, message, 403) : new AwsError(jsonCode, message);
    if (!key || (key.sessionToken && key.sessionToken !== sessionToken)) {
      const message = "The security token included in the request is invalid.";
      throw refuse("UnrecognizedClientException", "InvalidClientTokenId", message);
    }
    if (key.expired) {
      throw refuse("ExpiredTokenException", "ExpiredToken", "The security token included in the request is expired");
    }
    return { account: key.account, principal: key.principal };
  }
}

function userArn(account: string, user = "deployer"): string {
  return `arn:aws:iam::${account}:user/${user}`;
}
