// A stack that uses each key of one dictionary.
const pulumi = require("@pulumi/pulumi");
const { ParseDict } = require("pulumi-aws-custom-resources");

const images = new ParseDict("images", { names: process.env.NAMES });
const values = Array.from({ length: Number(process.env.SIZE) }, (_, index) => images.get(`image-${index}`));
exports.distinct = pulumi.all(values).apply((all) => new Set(all).size);
