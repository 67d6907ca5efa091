import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onLoopback, type LoopbackServer } from "../../loopback";
import type { Sts } from "./sts";

/**
 * The sources of credentials besides STS: the sign-on portal and its token service, a container's endpoint at
 * `/container`, and an instance's metadata. Each gives the key of a user named after it.
 */
export function startSignIn(sts: Sts): Promise<LoopbackServer> {
  function credentialsOf(user: string) {
    sts.addKey(user, { user });
    const Expiration = new Date(Date.now() + 3_600_000).toISOString();
    return { Code: "Success", AccessKeyId: user, SecretAccessKey: "secret", Token: "token", Expiration };
  }

  function answer({ pathname, searchParams }: URL, headers: NodeJS.Dict<unknown>, body: string): unknown {
    const hasToken = headers["x-aws-ec2-metadata-token"] === "instance-token";
    switch (pathname) {
      case "/federation/credentials": {
        if (headers["x-amz-sso_bearer_token"] !== "valid") return undefined;
        const { AccessKeyId, Expiration } = credentialsOf(`sso-${searchParams.get("role_name")}`);
        const secrets = { secretAccessKey: "secret", sessionToken: "token" };
        return { roleCredentials: { accessKeyId: AccessKeyId, ...secrets, expiration: Date.parse(Expiration) } };
      }
      case "/token":
        return JSON.parse(body).refreshToken === "renewable" && { accessToken: "valid", expiresIn: 3600 };
      case "/container":
        return headers.authorization === "container-token" && credentialsOf("container");
      case "/latest/api/token":
        return "instance-token";
      case "/latest/meta-data/iam/security-credentials/":
        return hasToken && "machine";
      case "/latest/meta-data/iam/security-credentials/machine":
        return hasToken && credentialsOf("instance");
      case "/latest/dynamic/instance-identity/document":
        return hasToken && { region: "ap-south-1" };
    }
  }

  return onLoopback(
    createServer(async (request, response) => {
      const reply = answer(new URL(request.url!, "http://127.0.0.1"), request.headers, await text(request));
      response.writeHead(reply ? 200 : 401, {
        "content-type": "application/json",
        "x-aws-ec2-metadata-token-ttl-seconds": "21600",
        ...(!reply && { "x-amzn-errortype": "UnauthorizedException" }),
      });
      response.end(
        typeof reply === "string" ? reply : JSON.stringify(reply || { message: "Session token not found or invalid" }),
      );
    }),
  );
}
