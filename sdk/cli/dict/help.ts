import { SYNOPSES } from "./arguments";

const usage = Object.entries(SYNOPSES).map(([name, words]) => `  pulumi-aws-custom-resources dict ${name} ${words}`);

export const HELP = `Usage:
${usage.join("\n")}

Reads and writes single keys of a JSON object in Parameter Store, as ParseDict reads it. Writers that run at the same
moment take turns, through locks below <parameter>.dict-locks, and lose no key.

set stores each value as a string, and creates the parameter if it does not exist.
get prints one key's bare value, or the whole object.
unset removes keys.
copy takes keys from <source>, which may be name:version or name:label, and keeps their text.
history prints who changed which key and when, newest first.

Options:
  --expect <key>=<value>  Write only if the key has this value. May be repeated.
  --expect-absent <key>   Write only if there is no such key. May be repeated.
  --show-secrets          Print the values of a SecureString.
  --profile <name>        As for the AWS CLI, whose variables and files are read too.
  --region <name>         As for the AWS CLI.

Exit codes:
  0  Done, or there was nothing to change.
  1  An error.
  2  Wrong arguments.
  3  An expectation was not met.
  4  The parameter or the key does not exist.

Example:
  npx pulumi-aws-custom-resources dict set /containers/prod/app shop/web=1.5.0 --expect shop/web=1.4.2`;
