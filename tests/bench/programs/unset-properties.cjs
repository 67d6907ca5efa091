// Pulumi's SDK takes four stack traces for each property of a resource, even one that is not set. A floor's child gets
// these beside its parameter and its provider, so that it has as many properties as a read's child, and pays for as many.
module.exports = Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`unset${index}`, undefined]));
