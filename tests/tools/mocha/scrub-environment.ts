import { NO_REAL_ACCOUNT } from "../aws-isolation";

for (const name of Object.keys(process.env)) {
  if (/^(AWS|PULUMI)_/.test(name)) delete process.env[name];
}
Object.assign(process.env, NO_REAL_ACCOUNT);
