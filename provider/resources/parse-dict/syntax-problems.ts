/** A cause and its fix. Neither quotes the text, which may be a secret. */
export type JsonProblem = [cause: string, fix: string];

export const WRONG_ENCODING: JsonProblem = ["a wrong encoding", "Save it again as UTF-8."];
export const ENCODED_TWICE: JsonProblem = [
  "JSON that was encoded twice",
  "Store the object itself, not a string that holds it.",
];
export const NOT_AN_OBJECT: JsonProblem = ["a top-level value that is not an object", 'Write it as {"key": "value"}.'];
export const REPEATED_KEY: JsonProblem = ["a key that is written twice", "Remove one of the two."];

const CURLY_QUOTES: JsonProblem = ["curly quotes", 'Replace \u201c and \u201d with ".'];
const TEXT_OUTSIDE_OBJECT: JsonProblem = [
  "text outside the object",
  "Keep one object, and nothing before or after it.",
];
const PUNCTUATION: JsonProblem = ["a missing or extra comma, colon, quote or bracket", "Correct the syntax there."];

/**
 * Patterns for the text that starts at the first syntax error, inside or outside the object. The first match is used.
 */
const PROBLEMS_ANYWHERE: [RegExp, JsonProblem][] = [
  [/^$/, ["an unexpected end", "Add what is missing, such as a closing brace."]],
  [/^(```|~~~)/, ["a code fence", "Remove the fence, and keep what is inside."]],
  [/^(\u00ef\u00bb\u00bf|\u00ff\u00fe|\u00fe\u00ff)/, WRONG_ENCODING],
  [/^(['`\u2018\u201c]|b')\s*\{/, ["quotes around the whole object", "Remove them."]],
  [/^[\u2018-\u201f\u00ab\u00bb]/, CURLY_QUOTES],
  [/^'/, ["single quotes", "Replace ' with \"."]],
  [/^\\"/, ENCODED_TWICE],
  [/^\\[nrt]/, ["a line break or a tab that is written with a backslash", "Remove it."]],
  [/^[\p{Z}\p{Cf}\p{Cc}]/u, ["an invisible character, such as a no-break space", "Delete it, or type a plain space."]],
  [/^[\uff0c\uff1a\uff02\uff5b\uff5d]/, ["full-width punctuation", "Type it again in ASCII."]],
  [/^#/, ["a comment that starts with #", "Start it with //."]],
  [/^\/\*/, ["a comment that does not end", "Close it with */."]],
];

/** More such patterns, which apply only between the object's braces. */
const PROBLEMS_INSIDE_OBJECT: [RegExp, JsonProblem][] = [
  [/^"(\\.|[^"\\\r\n])*([\r\n]|$)/, ["a string that does not end on its line", "Add the closing quote."]],
  [
    /^"(\\["\\/bfnrt]|\\u[\da-f]{4}|[^"\\\p{Cc}])*(\p{Cc}|\\(?!["\\/bfnrt]|u[\da-f]{4}))/iu,
    ["a bad escape or a raw tab in a string", "Write a backslash as \\\\ and a tab as \\t."],
  ],
  [
    /^-?(NaN|Infinity|undefined|True|False|None)\s*[,}\]]/,
    ["a word that JSON does not have", "Write a number, true, false, null or text in quotes."],
  ],
  [
    /^[^"{}[\]:,]/,
    [
      "missing quotes",
      "Put keys and text in double quotes. If a shell removes them, give the AWS CLI --value file://value.json.",
    ],
  ],
];

/** Matches a string that starts with a straight quote and ends with a curly one. */
const ENDS_WITH_CURLY_QUOTE = /^"(\\.|[^"\\\r\n])*?(?=[\u201c\u201d]\s*([:,}\]]|$))/;

export interface SyntaxProblem {
  offset: number;
  /** The offset of the previous key or value, if the error follows it with nothing in between. */
  previousTokenStart?: number;
  isInside: boolean;
}

/** The cause of a text's first syntax error, and the offset to point at. */
export function diagnose(
  text: string,
  { offset, previousTokenStart = offset, isInside }: SyntaxProblem,
): [JsonProblem, number] {
  if (!text.includes("{")) return [NOT_AN_OBJECT, offset];
  const curlyString = ENDS_WITH_CURLY_QUOTE.exec(text.slice(previousTokenStart));
  if (curlyString) return [CURLY_QUOTES, previousTokenStart + curlyString[0].length];

  const rest = text.slice(offset);
  const [, problem] =
    [...PROBLEMS_ANYWHERE, ...(isInside ? PROBLEMS_INSIDE_OBJECT : [])].find(([pattern]) => pattern.test(rest)) ?? [];
  return [problem ?? (isInside ? PUNCTUATION : TEXT_OUTSIDE_OBJECT), offset];
}
