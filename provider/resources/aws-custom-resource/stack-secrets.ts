// A component's stack cannot carry a secret. This is checked beside Pulumi, and so is not in the function's code.
import { callsOf, type Properties } from "./properties";
import { isUnderAnyPath } from "./response";
import { actionFor } from "./service";

/** The actions that always answer with a secret, and where. */
const SECRET_PATHS = new Map([
  ["GetSecretValue", "SecretString"],
  ["BatchGetSecretValue", "SecretValues.0.SecretString"],
  ["GetRandomPassword", "RandomPassword"],
  ["Decrypt", "Plaintext"],
  ["GenerateDataKey", "Plaintext"],
  ["GenerateDataKeyPair", "PrivateKeyPlaintext"],
  ["CreateAccessKey", "AccessKey.SecretAccessKey"],
  ["CreateServiceSpecificCredential", "ServiceSpecificCredential.ServicePassword"],
  ["CreateKeyPair", "KeyMaterial"],
  ["CreateKeysAndCertificate", "keyPair.PrivateKey"],
  ["AssumeRole", "Credentials.SecretAccessKey"],
  ["GetSessionToken", "Credentials.SecretAccessKey"],
  ["GetFederationToken", "Credentials.SecretAccessKey"],
]);

/** Refuses a call whose response is sure to hold a secret. */
export function refuseSecretResponses(properties: Properties): void {
  const why = `a CloudFormation stack's outputs are not private. Use mode "local"`;
  for (const call of callsOf(properties).filter(({ name }) => name !== "onDelete")) {
    const { name, outputPaths } = call;
    if (properties.secure && outputPaths?.length !== 0)
      throw new Error(`secure: the response would be a secret, and ${why}.`);
    const path = SECRET_PATHS.get(actionFor(call).name);
    if (path && isUnderAnyPath(path, outputPaths)) {
      throw new Error(`${name}: ${path} is a secret, and ${why}, or leave it out with outputPaths.`);
    }
  }
}
