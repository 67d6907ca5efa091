// Pulumi's SDK takes four stack traces for each property of a resource, even one that is not set. A floor's child gets
// enough of these to pay for as many stack traces as one of our reads, which the benchmark checks.
module.exports = (length) => Object.fromEntries(Array.from({ length }, (_, index) => [`unset${index}`, undefined]));
